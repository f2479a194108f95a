import type { Logger } from '../base/log.js';
import type { Checked } from '../tokens/checker.js';
import { listOf } from '../tokens/claims.js';

/** nginx's default buffer for a response's headers, less the status line and the headers that Node adds. */
const BUDGET = 4096 - 256;
const PREFIX = 'x-auth-request-';
/** What is sent empty when the headers are too large, in order. */
const EXPENDABLE = ['access-token', 'groups', 'permissions', 'name', 'email'];

/** Only printable ASCII is left. Spaces at the ends are encoded too, since HTTP would drop them. */
function encode(value: unknown): string {
  return typeof value === 'string' ? value.toWellFormed().replace(/[^\x20-\x7e]+|[%,]|^ | $/g, encodeURIComponent) : '';
}

/** Every header is always there, so that none that a client sent can stand in for a missing one. Only sites have `grant`. */
export function identityHeaders(
  { token, claims }: Pick<Checked, 'token'> & { claims: Partial<Checked['claims']> },
  log: Logger,
  grant?: { scope: string; client: string },
): Record<string, string> {
  const omitted = claims.groups_omitted && !claims.groups ? ['groups'] : [];
  const headers: Record<string, string> = {
    'cache-control': 'no-store',
    [`${PREFIX}user`]: encode(claims.username ?? claims.sub),
    [`${PREFIX}email`]: encode(claims.email),
    [`${PREFIX}name`]: encode(claims.name),
    [`${PREFIX}groups`]: listOf(claims.groups).map(encode).join(','),
    [`${PREFIX}permissions`]: listOf(claims.permissions).map(encode).join(','),
    [`${PREFIX}access-token`]: token,
    ...(grant && { [`${PREFIX}scope`]: encode(grant.scope), [`${PREFIX}client`]: encode(grant.client) }),
    [`${PREFIX}omitted`]: omitted.join(','),
  };
  const size = () => Object.entries(headers).reduce((sum, [name, value]) => sum + name.length + value.length + 4, 0);
  for (const name of EXPENDABLE) {
    if (size() <= BUDGET) break;
    if (!headers[PREFIX + name]) continue;
    omitted.push(name);
    headers[PREFIX + name] = '';
    headers[`${PREFIX}omitted`] = omitted.join(',');
  }
  if (omitted.length > 0)
    log.warn({ uid: claims.uid, omitted }, 'identity headers are over 4 KiB; set groups_filter to make them smaller');
  return headers;
}
