// What an operator does to users.

import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { bind } from '../accounts/binding.js';
import { blankUser } from '../accounts/provisioning.js';
import { hashIdentity } from '../accounts/usernames.js';
import { requireUser } from '../accounts/users.js';
import { fieldError, PassmintError } from '../base/errors.js';
import { withoutEmpty } from '../base/json.js';
import * as value from '../base/values.js';
import { type Actor, writeAs } from '../events/actor.js';
import { type EventData, type EventType, recordEvent } from '../events/record.js';
import { exactId, integerAsText, PROFILE_FIELDS } from '../providers/mapping/identity.js';
import { endAllSessions, finishEndingAll } from '../sessions/ending.js';
import type { SessionContext } from '../sessions/session.js';
import type { Db } from '../store/database.js';
import { findUserByIdentity, insertIdentity } from '../store/identities.js';
import { nameHolder, passName } from '../store/names.js';
import { findBinding } from '../store/providers.js';
import { findUserByVerifiedEmail, insertUser, type Profile, type User, updateUser } from '../store/users.js';
import { hashName } from '../tokens/revocations.js';
import { revokeNames } from '../tokens/revoke.js';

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
  provider_user_id: z.preprocess(integerAsText, exactId).optional(),
});

export type UserChange = z.output<typeof userChangeSchema>;

async function changed(tx: Db, user: User, { email, permissions, disabled, ...profile }: UserChange): Promise<User> {
  const holder = email ? await findUserByVerifiedEmail(tx, email) : undefined;
  if (holder && holder.id !== user.id) throw fieldError('conflict', { email: 'belongs to another user.' });
  return {
    ...user,
    // An email that an admin enters counts as verified.
    ...(email === undefined ? undefined : { email, email_verified: email !== null }),
    permissions: [...new Set(permissions ?? user.permissions)],
    disabled: disabled ?? user.disabled,
    // To enable a pending user approves them, and to disable them turns them down.
    pending: user.pending && disabled === undefined,
    profile: withoutEmpty({ ...user.profile, ...profile }) as Profile,
  };
}

export async function addUser(
  context: SessionContext,
  input: z.output<typeof newUserSchema>,
  actor: Actor,
): Promise<User> {
  const { username, provider: providerId, provider_user_id: subject, ...fields } = input;
  const provider = providerId ? await context.providers.find(providerId) : undefined;
  if ((providerId || subject) && !provider)
    throw fieldError('invalid_request', { provider: 'must be the id of a provider.' });
  if (provider && !subject && !fields.email) {
    throw fieldError('invalid_request', { provider_user_id: 'is required with a provider, unless there is an email.' });
  }
  return writeAs(context.db, actor, async (tx) => {
    const hash = hashName(context, username);
    const holder = await nameHolder(tx, hash);
    const binding = provider && (await findBinding(tx, provider.id));
    const isReturning = binding && subject && holder?.split(' ').includes(hashIdentity(context, binding, subject));
    if (holder && !isReturning) throw fieldError('username_taken', { username: 'is taken or reserved.' });
    if (provider && subject && (await findUserByIdentity(tx, provider.id, subject))) {
      throw fieldError('identity_in_use', { provider_user_id: 'belongs to another user.' });
    }

    const invited_at_provider = subject ? null : (provider?.id ?? null);
    // Backends have seen a returning user's name, so deleting them again must not release it.
    const version = isReturning ? 1 : 0;
    const user = await changed(tx, { ...blankUser(context, username), invited_at_provider, version }, fields);
    await passName(tx, hash, holder, 'user');
    await insertUser(tx, user);
    if (provider && subject) {
      await bind(tx, provider);
      await insertIdentity(tx, {
        provider: provider.id,
        subject,
        user_id: user.id,
        facts: {},
        created_at: user.created_at,
        last_login_at: null,
      });
    }
    if (user.disabled) await revokeNames(context, tx, user);
    await recordEvent(context, tx, 'user.registered', {
      user_id: user.id,
      username,
      email: user.email,
      provider: providerId,
      actor: actor.id,
    });
    return user;
  });
}

/** `change` may be a function of the user as they are now, so that two changes at once both count. */
export async function changeUser(
  context: SessionContext,
  id: string,
  change: UserChange | ((user: User) => UserChange),
  actor: Actor,
): Promise<User> {
  const saved = await writeAs(context.db, actor, async (tx) => {
    const before = await requireUser({ db: tx }, id);
    const user = await changed(tx, before, typeof change === 'function' ? change(before) : change);
    await updateUser(tx, before, user);
    const record = (type: EventType, data: EventData = {}) =>
      recordEvent(context, tx, type, { user_id: user.id, username: user.username, actor: actor.id, ...data });

    if (user.email !== before.email)
      await record('user.email_updated', { email: user.email, previous_email: before.email });
    if (!isDeepStrictEqual(user.permissions, before.permissions)) {
      await record('user.permissions_changed', {
        permissions: user.permissions,
        previous_permissions: before.permissions,
      });
    }
    if (user.disabled !== before.disabled || user.pending !== before.pending) {
      await endAllSessions(context, tx, user.id, actor);
      await revokeNames(context, tx, user);
      await record(user.disabled ? 'user.disabled' : before.pending ? 'user.approved' : 'user.enabled');
    }
    return user;
  });
  await finishEndingAll(context, saved.id);
  return saved;
}

/** Approving twice does no harm, but an approval never undoes an admin's decision to disable. */
export function approveUser(context: SessionContext, id: string, actor: Actor): Promise<User> {
  function approval({ disabled, pending }: User): UserChange {
    if (pending || !disabled) return { disabled: false };
    throw new PassmintError('conflict', {
      message: 'This user is disabled, and not waiting for approval. Enable them instead.',
    });
  }
  return changeUser(context, id, approval, actor);
}
