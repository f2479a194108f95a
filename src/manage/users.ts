// What an operator does to users. `actor` is who does it, for the audit log.
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { bind } from '../accounts/binding.js';
import { blankUser } from '../accounts/provisioning.js';
import { hashIdentity } from '../accounts/usernames.js';
import { fieldError, PassmintError } from '../base/errors.js';
import { withoutEmpty } from '../base/json.js';
import * as value from '../base/values.js';
import { type EventData, type EventType, recordEvent } from '../events/record.js';
import { exactId, PROFILE_FIELDS } from '../providers/mapping/identity.js';
import type { Service } from '../service.js';
import { endSessions } from '../sessions/ending.js';
import { eraseUserFromAudit } from '../store/audit.js';
import { atomically, type Db } from '../store/database.js';
import { findUserByIdentity, insertLink, linksOf } from '../store/identities.js';
import { nameHolder, passName, releaseName } from '../store/names.js';
import { findBinding } from '../store/providers.js';
import {
  deleteUserRow,
  findUser,
  findUserByName,
  findUserByVerifiedEmail,
  insertUser,
  type Profile,
  type User,
  updateUser,
} from '../store/users.js';
import { horizon } from '../tokens/mint.js';
import { hashName, revokeNames } from '../tokens/revocations.js';
import { revokeApiKeys } from './api-keys.js';

type Clearable = { [Name in keyof typeof PROFILE_FIELDS]: z.ZodNullable<(typeof PROFILE_FIELDS)[Name]> };
const clearable = Object.fromEntries(
  Object.entries(PROFILE_FIELDS).map(([name, schema]) => [name, schema.nullable()]),
) as Clearable;

/** `null` clears a field. */
export const userChangeSchema = z
  .strictObject({ ...clearable, email: value.email.nullable(), permissions: value.permissions, disabled: value.flag })
  .partial();

/** The user is claimed by `provider_user_id` at `provider` or, without that, by `email` once `provider` has verified it. */
export const newUserSchema = userChangeSchema.extend({
  username: value.text(),
  provider: value.text(64).optional(),
  provider_user_id: z.preprocess((id) => (Number.isSafeInteger(id) ? String(id) : id), exactId).optional(),
});

export type UserChange = z.output<typeof userChangeSchema>;

/** By id or, failing that, by username. */
export async function requireUser(db: Db, idOrName: string): Promise<User> {
  const user = (await findUser(db, idOrName)) ?? (await findUserByName(db, idOrName));
  if (!user) throw new PassmintError('not_found', { message: 'There is no such user.' });
  return user;
}

async function changed(tx: Db, user: User, { email, permissions, disabled, ...profile }: UserChange): Promise<User> {
  const holder = email ? await findUserByVerifiedEmail(tx, email) : undefined;
  if (holder && holder.id !== user.id) throw fieldError('conflict', { email: 'belongs to another user.' });
  return {
    ...user,
    // An email that an admin enters counts as verified.
    ...(email === undefined ? undefined : { email, email_verified: email !== null }),
    permissions: [...new Set(permissions ?? user.permissions)],
    disabled: disabled ?? user.disabled,
    profile: withoutEmpty({ ...user.profile, ...profile }) as Profile,
  };
}

export async function addUser(service: Service, input: z.output<typeof newUserSchema>, actor: string): Promise<User> {
  const { username, provider: providerId, provider_user_id: subject, ...fields } = input;
  const provider = providerId ? await service.providers.find(providerId) : undefined;
  if ((providerId || subject) && !provider)
    throw fieldError('invalid_request', { provider: 'must be the id of a provider.' });
  if (provider && !subject && !fields.email) {
    throw fieldError('invalid_request', { provider_user_id: 'is required with a provider, unless there is an email.' });
  }
  return atomically(service.db, async (tx) => {
    const hash = hashName(service, username);
    const holder = await nameHolder(tx, hash);
    const binding = provider && (await findBinding(tx, provider.id));
    const isReturning = binding && subject && holder?.split(' ').includes(hashIdentity(service, binding, subject));
    if (holder && !isReturning) throw fieldError('username_taken', { username: 'is taken or reserved.' });
    if (provider && subject && (await findUserByIdentity(tx, provider.id, subject))) {
      throw fieldError('identity_in_use', { provider_user_id: 'belongs to another user.' });
    }

    const user = await changed(
      tx,
      { ...blankUser(service, username), invited_at_provider: subject ? null : (provider?.id ?? null) },
      fields,
    );
    await passName(tx, hash, holder, 'user');
    await insertUser(tx, user);
    if (provider && subject) {
      await bind(tx, provider);
      await insertLink(tx, {
        provider: provider.id,
        subject,
        user_id: user.id,
        facts: {},
        created_at: user.created_at,
        last_login_at: null,
      });
    }
    if (user.disabled) await revokeNames(service, tx, user, horizon(service));
    await recordEvent(service, tx, 'user.registered', {
      user_id: user.id,
      username,
      email: user.email,
      provider: providerId,
      actor,
    });
    return user;
  });
}

/** `change` may be a function of the user as they are now, so that two changes at once both count. */
export function changeUser(
  service: Service,
  id: string,
  change: UserChange | ((user: User) => UserChange),
  actor: string,
): Promise<User> {
  return atomically(service.db, async (tx) => {
    const before = await requireUser(tx, id);
    const user = await changed(tx, before, typeof change === 'function' ? change(before) : change);
    await updateUser(tx, before, user);
    const record = (type: EventType, data: EventData = {}) =>
      recordEvent(service, tx, type, { user_id: user.id, username: user.username, actor, ...data });

    if (user.email !== before.email)
      await record('user.email_updated', { email: user.email, previous_email: before.email });
    if (!isDeepStrictEqual(user.permissions, before.permissions)) {
      await record('user.permissions_changed', {
        permissions: user.permissions,
        previous_permissions: before.permissions,
      });
    }
    if (user.disabled !== before.disabled) {
      await endSessions(service, tx, { user_id: user.id });
      await revokeNames(service, tx, user, horizon(service));
      await record(user.disabled ? 'user.disabled' : 'user.enabled');
    }
    return user;
  });
}

/** Ends every session and token of a user. Their API keys stay. Gives the number of sessions. */
export function signOutEverywhere(service: Service, id: string, actor: string): Promise<number> {
  return atomically(service.db, async (tx) => {
    const user = await requireUser(tx, id);
    await updateUser(tx, user, user);
    // Sessions are locked before the change feed, as in a single logout, or the two could deadlock.
    const ended = await endSessions(service, tx, { user_id: user.id }, { reason: 'everywhere', actor });
    await revokeNames(service, tx, user, horizon(service));
    return ended;
  });
}

export function deleteUser(service: Service, id: string, actor: string): Promise<void> {
  return atomically(service.db, async (tx) => {
    const user = await requireUser(tx, id);
    await updateUser(tx, user, user);
    await endSessions(service, tx, { user_id: user.id });
    await revokeApiKeys(service, tx, user.id, undefined, actor);
    await revokeNames(service, tx, { ...user, disabled: false }, horizon(service));

    const heirs = ['deleted'];
    for (const { provider, subject } of await linksOf(tx, user.id)) {
      const binding = await findBinding(tx, provider);
      if (binding) heirs.push(hashIdentity(service, binding, subject));
    }
    const hash = hashName(service, user.username);
    // A name that was only ever typed in, perhaps by mistake, has reached no backend.
    const neverUsed = user.last_login_at === null && user.version === 0;
    await (neverUsed ? releaseName(tx, hash) : passName(tx, hash, 'user', heirs.join(' ')));
    await deleteUserRow(tx, user.id);
    await eraseUserFromAudit(tx, user.id);
    await recordEvent(service, tx, 'user.deleted', { user_id: user.id, actor });
  });
}
