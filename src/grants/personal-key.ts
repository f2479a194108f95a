import { PassmintError } from '../base/errors.js';
import { digest } from '../base/random.js';
import { MINUTE } from '../base/time.js';
import { findApiKey, recordApiKeyUse } from '../store/api-keys.js';
import { findUser } from '../store/users.js';
import { TOKEN_ORIGINS } from '../tokens/claims.js';
import type { TokenContext } from '../tokens/context.js';
import { mintResponse, type TokenAnswer, userClaims } from '../tokens/mint.js';
import type { Grant } from './grant.js';

export const KEY_PREFIX = 'pmk_';

export const personalKeyGrant: Grant = {
  implied: ({ api_key }) => api_key?.startsWith(KEY_PREFIX),
  issue: (context, { body }) => redeemPersonalKey(context, body.api_key ?? ''),
};

async function redeemPersonalKey(context: TokenContext, secret: string): Promise<TokenAnswer> {
  const { config, clock, db } = context;
  const now = clock();
  const key = await findApiKey(db, digest(secret));
  const user = key && (key.expires_at ?? Number.POSITIVE_INFINITY) > now ? await findUser(db, key.user_id) : undefined;
  if (!key || !user || user.disabled) throw new PassmintError('invalid_credentials');

  // A revocation is kept until `used_until`, so that is written before any token relies on it.
  const until = now + config.jwt.ttl;
  if (key.used_until < until && !(await recordApiKeyUse(db, key.id, now, until + MINUTE)))
    throw new PassmintError('invalid_credentials');
  const permissions = user.permissions.filter((permission) => key.permissions?.includes(permission) ?? true);
  const claims = { ...userClaims(context, user), permissions, provider: TOKEN_ORIGINS.key, sid: key.id };
  return mintResponse(context, { claims, user, notAfter: Math.min(until, key.expires_at ?? until) });
}
