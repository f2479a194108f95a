import { PassmintError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import { digest } from '../../base/random.js';
import type { Client } from '../../clients/client.js';
import type { ClientContext } from '../../clients/issuer.js';
import { requiredText, textOf } from '../../clients/parameters.js';
import { grantIdIn } from '../../clients/refresh-tokens.js';
import { splitScope } from '../../clients/scope.js';
import {
  type ClientGrant,
  findGrantRefreshToken,
  forgetUsedRefreshTokens,
  spendGrantRefreshToken,
} from '../../store/oidc-grants.js';
import { checkResource, issueForGrant, requireGrant, reuseDetected } from './issue.js';

/** It narrows these tokens alone, and the next refresh may ask for the whole grant again (RFC 6749, section 6). */
function narrowedScope(grant: ClientGrant, body: Json): string[] | undefined {
  const asked = splitScope(textOf(body, 'scope'));
  const granted = splitScope(grant.scope);
  if (asked.length === 0 || granted.length === 0) return undefined;
  if (!asked.some((name) => granted.includes(name))) throw new PassmintError('invalid_scope');
  return asked;
}

export async function refreshGrant(context: ClientContext, client: Client, body: Json) {
  const { clock, config, db } = context;
  const token = requiredText(body, 'refresh_token');
  const grant = await requireGrant(context, client, grantIdIn(context, token));
  const row = await findGrantRefreshToken(db, digest(token));
  if (!row || (row.used_at !== null && Math.max(0, clock() - row.used_at) >= config.refreshGrace))
    throw await reuseDetected(context, grant, 'A refresh token');
  checkResource(context, grant, body);

  const isRepeat = row.used_at !== null;
  return issueForGrant(context, client, grant, {
    scope: narrowedScope(grant, body),
    previous: token,
    isRepeat,
    async spend(tx) {
      await forgetUsedRefreshTokens(tx, grant.id, clock() - config.refreshGrace);
      return isRepeat || spendGrantRefreshToken(tx, row.hash, clock());
    },
  });
}
