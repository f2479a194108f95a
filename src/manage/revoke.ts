import { digest } from '../base/random.js';
import { KEY_PREFIX } from '../grants/personal-key.js';
import { endSessions } from '../sessions/ending.js';
import { findApiKey } from '../store/api-keys.js';
import { findRefreshToken } from '../store/refresh-tokens.js';
import type { TokenContext } from '../tokens/context.js';
import { revokeJwt } from '../tokens/revoke.js';
import { revokeApiKeys } from './api-keys.js';

/** RFC 7009. A JWT ends alone, a refresh token with its session, and a personal key with its tokens. */
export async function revoke(context: TokenContext, token: string): Promise<void> {
  const { db, checker } = context;
  const checked = checker.check(token);
  if (checked) return revokeJwt(context, checked);
  const key = token.startsWith(KEY_PREFIX) ? await findApiKey(db, digest(token)) : undefined;
  if (key) await revokeApiKeys(context, db, key.user_id, key.id, { id: key.user_id });
  const refreshToken = await findRefreshToken(db, digest(token));
  if (refreshToken) await endSessions(context, db, { id: refreshToken.session_id }, { reason: 'revoked' });
}
