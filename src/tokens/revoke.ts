import { SECOND } from '../base/time.js';
import { transaction } from '../store/database.js';
import type { Checked } from './checker.js';
import type { TokenContext } from './context.js';
import { revokeOneToken, revokeSessions } from './revocations.js';

/** A time by which every token that exists now, and every token that one of them can be refreshed to, has expired. */
export const latestTokenExpiry = ({ config, clock, keys }: TokenContext): number =>
  Math.max(clock() + config.sessionTtl + config.jwt.ttl, ...keys.all().map(({ used_until }) => used_until));

export const revokeJwt = (context: TokenContext, { jti, claims }: Checked) =>
  transaction(context.db, (tx) =>
    revokeOneToken(context, tx, jti, Math.min(Math.ceil(claims.exp * SECOND), Number.MAX_SAFE_INTEGER)),
  );

/** Logout for a token with no session. A renewable one ends with its whole refresh chain; a personal key stays usable. */
export async function endSessionlessToken(context: TokenContext, checked: Checked): Promise<void> {
  const { claims, sid } = checked;
  await revokeJwt(context, checked);
  if (claims.sid && !('orig_iat' in claims)) return;
  await transaction(context.db, (tx) => revokeSessions(context, tx, [{ id: sid, until: latestTokenExpiry(context) }]));
}
