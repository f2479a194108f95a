import { z } from 'zod';
import { fieldError, PassmintError } from '../base/errors.js';
import { digest, randomSecret, timedId } from '../base/random.js';
import { toIso } from '../base/time.js';
import * as value from '../base/values.js';
import type { Core } from '../core.js';
import { type Actor, writeAs } from '../events/actor.js';
import { recordEvent } from '../events/record.js';
import { KEY_PREFIX } from '../grants/personal-key.js';
import { type ApiKey, apiKeysOf, deleteApiKeys, insertApiKey } from '../store/api-keys.js';
import type { Db } from '../store/database.js';
import { atomically } from '../store/transactions.js';
import { findUser, type User, updateUser } from '../store/users.js';
import { revokeSessions } from '../tokens/revocations.js';

export const KEYS_PER_USER = 100;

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

/** The response is the only place where the key itself ever appears. */
export async function createApiKey(context: Core, user: User, input: z.output<typeof newApiKeySchema>, actor: Actor) {
  const { clock, db } = context;
  const secret = KEY_PREFIX + randomSecret();
  const now = clock();
  const key: ApiKey = {
    id: timedId(now),
    user_id: user.id,
    name: input.name,
    hash: digest(secret),
    hint: secret.slice(0, KEY_PREFIX.length + 4),
    permissions: input.permissions ?? null,
    created_at: now,
    expires_at: input.expires_in ? now + input.expires_in : null,
    last_used_at: null,
    used_until: 0,
  };
  await writeAs(db, actor, async (tx) => {
    const owner = await findUser(tx, user.id);
    if (!owner) throw new PassmintError('not_found', { message: 'There is no such user.' });
    // This makes requests take turns. The new version also marks the username as one that backends may have seen.
    await updateUser(tx, owner, owner);
    const beyond = input.permissions?.filter((permission) => !owner.permissions.includes(permission)) ?? [];
    if (beyond.length > 0)
      throw fieldError('invalid_request', {
        permissions: `must all be granted to the key's owner, who lacks ${beyond.join(', ')}.`,
      });
    if ((await apiKeysOf(tx, user.id)).length >= KEYS_PER_USER) {
      throw new PassmintError('conflict', {
        message: `A user may have at most ${KEYS_PER_USER} API keys. Revoke one first.`,
      });
    }
    await insertApiKey(tx, key);
    await recordEvent(context, tx, 'api_key.created', {
      user_id: user.id,
      key_id: key.id,
      name: key.name,
      actor: actor.id,
    });
  });
  return { ...viewApiKey(key), api_key: secret };
}

/** Revokes one of a user's keys, or all of them, with their tokens. Gives how many there were. */
export function revokeApiKeys(
  context: Core,
  db: Db,
  userId: string,
  keyId: string | undefined,
  actor: Actor,
): Promise<number> {
  return atomically(db, async (tx) => {
    const keys = await deleteApiKeys(tx, userId, keyId);
    await revokeSessions(
      context,
      tx,
      keys.map(({ id, used_until }) => ({ id, until: used_until })),
    );
    for (const { id, name } of keys)
      await recordEvent(context, tx, 'api_key.revoked', { user_id: userId, key_id: id, name, actor: actor.id });
    return keys.length;
  });
}

export async function revokeApiKey(context: Core, userId: string, keyId: string, actor: Actor): Promise<void> {
  if (await writeAs(context.db, actor, (tx) => revokeApiKeys(context, tx, userId, keyId, actor))) return;
  throw new PassmintError('not_found', { message: 'This user has no API key with this id.' });
}
