import { digest } from '../base/random.js';
import { SECOND } from '../base/time.js';
import type { Service } from '../service.js';
import { endSessions } from '../sessions/ending.js';
import { findApiKey } from '../store/api-keys.js';
import { transaction } from '../store/database.js';
import { findRefreshToken } from '../store/refresh-tokens.js';
import type { Checked } from '../tokens/checker.js';
import { horizon } from '../tokens/mint.js';
import { revokeOneToken, revokeSessions } from '../tokens/revocations.js';
import { isPersonalKey, revokeApiKeys } from './api-keys.js';

const revokeJwt = (service: Service, { jti, claims }: Checked) =>
  transaction(service.db, (tx) =>
    revokeOneToken(service, tx, jti, Math.min(Math.ceil(claims.exp * SECOND), Number.MAX_SAFE_INTEGER)),
  );

/** RFC 7009. A JWT ends alone, a refresh token with its session, and a personal key with its tokens. */
export async function revoke(service: Service, token: string): Promise<void> {
  const { db, checker } = service;
  const checked = checker.check(token);
  if (checked) return revokeJwt(service, checked);
  const key = isPersonalKey(token) ? await findApiKey(db, digest(token)) : undefined;
  if (key) await revokeApiKeys(service, db, key.user_id, key.id, key.user_id);
  const refreshToken = await findRefreshToken(db, digest(token));
  if (refreshToken) await endSessions(service, db, { id: refreshToken.session_id }, { reason: 'revoked' });
}

/** Logout for a token with no session. A renewable one ends with its whole line; a personal key stays usable. */
export async function endSessionlessToken(service: Service, checked: Checked): Promise<void> {
  const { claims, sid } = checked;
  await revokeJwt(service, checked);
  if (claims.sid && !('orig_iat' in claims)) return;
  await transaction(service.db, (tx) => revokeSessions(service, tx, [{ id: sid, until: horizon(service) }]));
}
