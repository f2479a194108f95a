import { requireUser } from '../accounts/users.js';
import { PassmintError } from '../base/errors.js';
import { MINUTE } from '../base/time.js';
import type { Core } from '../core.js';
import { type Actor, writeAs } from '../events/actor.js';
import { type EventData, recordEvent } from '../events/record.js';
import { BATCH, batches } from '../store/batches.js';
import type { Db } from '../store/database.js';
import { hasManyGrants } from '../store/oidc-grants.js';
import { reviewRechecks } from '../store/rechecks.js';
import {
  countSessions,
  deleteRestOfBrowser,
  deleteSessions,
  deleteSessionsById,
  type EndedSession,
  type SessionFilter,
  someSessions,
} from '../store/sessions.js';
import { atomically } from '../store/transactions.js';
import { updateUser } from '../store/users.js';
import type { TokenContext } from '../tokens/context.js';
import { revokeSessions } from '../tokens/revocations.js';
import { revokeNames } from '../tokens/revoke.js';
import { endGrants, endGrantsOfSessions, endSomeGrants } from './ending-grants.js';
import { beginRemoval, runRemoval } from './removals.js';

/**
 * Ends sessions with all their tokens, and gives how many. With `logout`, that event is recorded for each user. A filter
 * that is wider than one session also ends every grant that it fits, since a grant may outlive its session.
 */
export function endSessions(core: Core, db: Db, filter: SessionFilter, logout?: EventData): Promise<number> {
  return atomically(db, async (tx) => {
    const deleted = await deleteSessions(tx, filter);
    if (!filter.id) await endGrants(core, tx, filter);
    return revokeDeleted(core, tx, deleted, logout);
  });
}

export const endSessionsById = async (core: Core, tx: Db, ids: string[]): Promise<number> =>
  revokeDeleted(core, tx, await deleteSessionsById(tx, ids));

async function revokeDeleted(core: Core, tx: Db, deleted: EndedSession[], logout?: EventData): Promise<number> {
  const ended = deleted.concat(await deleteRestOfBrowser(tx, deleted));
  await reviewRechecks(tx, ended);
  await endGrantsOfSessions(core, tx, ended, logout?.reason === 'provider');
  for (const batch of batches(ended)) {
    // The extra minute covers two replicas that moved the session's end at the same time.
    const revoked = batch.map(({ id, ends_at }) => ({ id, until: ends_at + MINUTE }));
    await revokeSessions(core, tx, revoked);
  }
  if (logout) {
    for (const user_id of new Set(ended.map((session) => session.user_id)))
      await recordEvent(core, tx, 'logout', { user_id, ...logout });
  }
  return deleted.length;
}

export async function endOwnSession(core: Core, id: string, owner: Actor): Promise<void> {
  if (await writeAs(core.db, owner, (tx) => endSessions(core, tx, { id, user_id: owner.id }, { reason: 'user' })))
    return;
  throw new PassmintError('not_found', { message: 'You have no such session. It may have ended already.' });
}

export async function endSessionAsAdmin(core: Core, filter: SessionFilter, actor: Actor): Promise<void> {
  if (await writeAs(core.db, actor, (tx) => endSessions(core, tx, filter, { reason: 'admin', actor: actor.id })))
    return;
  throw new PassmintError('not_found', { message: 'There is no such session. It may have ended already.' });
}

/**
 * Ends all of a user's sessions, and gives how many. If they are too many for one transaction, they are refused from
 * its commit on, and the caller has `finishEndingAll` delete them afterwards.
 */
export async function endAllSessions(core: Core, tx: Db, user_id: string, actor: Actor, logout?: EventData) {
  const count = await countSessions(tx, user_id);
  if (count <= BATCH && !(await hasManyGrants(tx, { user_id }))) return endSessions(core, tx, { user_id }, logout);
  await beginRemoval(core, tx, { kind: 'sessions', id: user_id, actor: actor.id, upstream: null });
  if (logout) await recordEvent(core, tx, 'logout', { user_id, ...logout });
  return count;
}

/** Ends one batch of a user's sessions or grants, and says whether there were any. */
export const endSomeSessions = async (core: Core, tx: Db, user_id: string): Promise<boolean> =>
  (await endSessionsById(core, tx, await someSessions(tx, { user_id }))) > 0 || endSomeGrants(core, tx, { user_id });

export const finishEndingAll = (core: Core, userId: string): Promise<void> =>
  runRemoval(core, { kind: 'sessions', id: userId }, (tx) => endSomeSessions(core, tx, userId));

/** Ends every session and token of a user. Their API keys stay. Gives the number of sessions. */
export async function signOutEverywhere(context: TokenContext, id: string, actor: Actor): Promise<number> {
  const { user, ended } = await writeAs(context.db, actor, async (tx) => {
    const user = await requireUser({ db: tx }, id);
    await updateUser(tx, user, user);
    // Sessions are locked before the change feed, as in a single logout, or the two could deadlock.
    const ended = await endAllSessions(context, tx, user.id, actor, { reason: 'everywhere', actor: actor.id });
    await revokeNames(context, tx, user);
    return { user, ended };
  });
  await finishEndingAll(context, user.id);
  return ended;
}
