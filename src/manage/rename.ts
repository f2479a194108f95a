import { z } from 'zod';
import { requireUser } from '../accounts/users.js';
import { fieldError } from '../base/errors.js';
import * as value from '../base/values.js';
import { type Actor, writeAs } from '../events/actor.js';
import { recordEvent } from '../events/record.js';
import { endAllSessions, finishEndingAll } from '../sessions/ending.js';
import type { SessionContext } from '../sessions/session.js';
import type { Db } from '../store/database.js';
import { nameHolder, passName } from '../store/names.js';
import { findUser, type User, updateUser } from '../store/users.js';
import { hashName } from '../tokens/revocations.js';
import { revokeNames } from '../tokens/revoke.js';

export const renameSchema = z.strictObject({ username: value.text() });

/** Backends may hold data under the old name, so it stays reserved. Only the same user can be given it again. */
async function moveName(context: SessionContext, tx: Db, { id, username: from }: User, to: string): Promise<void> {
  const [oldHash, newHash] = [hashName(context, from), hashName(context, to)];
  if (oldHash === newHash) return;
  const formerOwner = `renamed ${id}`;
  const holder = await nameHolder(tx, newHash);
  // Wherever a user is named by id or by name, an id as a name would point to someone else.
  if ((holder && holder !== formerOwner) || (await findUser(tx, to.toLowerCase())))
    throw fieldError('username_taken', { username: 'is taken or reserved.' });
  await passName(tx, newHash, holder, 'user');
  await passName(tx, oldHash, 'user', formerOwner);
}

/** Ends the user's sessions and every token in the old name. Their API keys go on, and give tokens in the new one. */
export async function renameUser(context: SessionContext, id: string, username: string, actor: Actor): Promise<User> {
  const renamed = await writeAs(context.db, actor, async (tx) => {
    const before = await requireUser({ db: tx }, id);
    if (username === before.username) return before;
    const user = { ...before, username };
    await moveName(context, tx, before, username);
    await updateUser(tx, before, user);
    await endAllSessions(context, tx, user.id, actor);
    // Later tokens end too, since a request that has already read the old name may still mint one.
    await revokeNames(context, tx, { username: before.username, disabled: true });
    // A token that was minted while the new name was nobody's must not come to speak for this user.
    await revokeNames(context, tx, user);
    const data = { user_id: user.id, username, previous_username: before.username, actor: actor.id };
    await recordEvent(context, tx, 'user.renamed', data);
    return user;
  });
  await finishEndingAll(context, renamed.id);
  return renamed;
}
