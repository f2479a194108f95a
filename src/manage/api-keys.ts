import { z } from 'zod';
import { fieldError, PassmintError } from '../base/errors.js';
import { digest, randomSecret, timedId } from '../base/random.js';
import { MINUTE, toIso } from '../base/time.js';
import * as value from '../base/values.js';
import { recordEvent } from '../events/record.js';
import { TOKEN_ORIGINS } from '../providers/definition.js';
import type { Service } from '../service.js';
import { type ApiKey, apiKeysOf, deleteApiKeys, findApiKey, insertApiKey, recordApiKeyUse } from '../store/api-keys.js';
import { atomically, type Db } from '../store/database.js';
import { findUser, type User, updateUser } from '../store/users.js';
import { mintAnswer, type TokenAnswer, userClaims } from '../tokens/mint.js';
import { revokeSessions } from '../tokens/revocations.js';

const PREFIX = 'pmk_';
const KEYS_PER_USER = 100;

export const isPersonalKey = (text: string): boolean => text.startsWith(PREFIX);

export const newApiKeySchema = z.strictObject({
  name: value.text(100),
  permissions: value.permissions.optional(),
  expires_in: value.duration().optional(),
});

export const viewApiKey = (key: ApiKey) => ({
  id: key.id,
  name: key.name,
  hint: key.hint,
  permissions: key.permissions,
  created_at: toIso(key.created_at),
  expires_at: toIso(key.expires_at),
  last_used_at: toIso(key.last_used_at),
});

/** The answer is the only place where the key itself ever appears. */
export async function createApiKey(
  service: Service,
  user: User,
  input: z.output<typeof newApiKeySchema>,
  actor: string,
) {
  const { clock, db } = service;
  const beyond = input.permissions?.filter((permission) => !user.permissions.includes(permission)) ?? [];
  if (beyond.length > 0)
    throw fieldError('invalid_request', {
      permissions: `must be among those granted to the owner, unlike ${beyond.join(', ')}.`,
    });
  if ((await apiKeysOf(db, user.id)).length >= KEYS_PER_USER) {
    throw new PassmintError('conflict', {
      message: `A user may have at most ${KEYS_PER_USER} API keys. Revoke one first.`,
    });
  }
  const secret = PREFIX + randomSecret();
  const now = clock();
  const key: ApiKey = {
    id: timedId(now),
    user_id: user.id,
    name: input.name,
    hash: digest(secret),
    hint: secret.slice(0, PREFIX.length + 4),
    permissions: input.permissions ?? null,
    created_at: now,
    expires_at: input.expires_in ? now + input.expires_in : null,
    last_used_at: null,
    used_until: 0,
  };
  await atomically(db, async (tx) => {
    const owner = await findUser(tx, user.id);
    if (!owner) throw new PassmintError('not_found', { message: 'There is no such user.' });
    // The new version also marks the username as one that backends may have seen.
    await updateUser(tx, owner, owner);
    await insertApiKey(tx, key);
    await recordEvent(service, tx, 'api_key.created', { user_id: user.id, key_id: key.id, name: key.name, actor });
  });
  return { ...viewApiKey(key), api_key: secret };
}

/** Revokes one of a user's keys, or all of them, with their tokens. Gives how many there were. */
export function revokeApiKeys(
  service: Service,
  db: Db,
  userId: string,
  keyId: string | undefined,
  actor: string,
): Promise<number> {
  return atomically(db, async (tx) => {
    const keys = await deleteApiKeys(tx, userId, keyId);
    await revokeSessions(
      service,
      tx,
      keys.map(({ id, used_until }) => ({ id, until: used_until })),
    );
    for (const { id, name } of keys)
      await recordEvent(service, tx, 'api_key.revoked', { user_id: userId, key_id: id, name, actor });
    return keys.length;
  });
}

export async function revokeApiKey(service: Service, userId: string, keyId: string, actor: string): Promise<void> {
  if (await revokeApiKeys(service, service.db, userId, keyId, actor)) return;
  throw new PassmintError('not_found', { message: 'This user has no API key with this id.' });
}

export async function redeemPersonalKey(service: Service, secret: string): Promise<TokenAnswer> {
  const { config, clock, db } = service;
  const now = clock();
  const key = await findApiKey(db, digest(secret));
  const user = key && (key.expires_at ?? Number.POSITIVE_INFINITY) > now ? await findUser(db, key.user_id) : undefined;
  if (!key || !user || user.disabled) throw new PassmintError('invalid_credentials');

  // A revocation is kept until `used_until`, so that is written before any token relies on it.
  const until = now + config.jwt.ttl;
  if (key.used_until < until && !(await recordApiKeyUse(db, key.id, now, until + MINUTE)))
    throw new PassmintError('invalid_credentials');
  const permissions = user.permissions.filter((permission) => key.permissions?.includes(permission) ?? true);
  const claims = { ...userClaims(service, user), permissions, provider: TOKEN_ORIGINS.key, sid: key.id };
  return mintAnswer(service, { claims, user, notAfter: Math.min(until, key.expires_at ?? until) });
}
