import { requireUser } from '../accounts/users.js';
import { PassmintError } from '../base/errors.js';
import { MINUTE } from '../base/time.js';
import type { Core } from '../core.js';
import { type EventData, recordEvent } from '../events/record.js';
import { atomically, type Db } from '../store/database.js';
import { deleteReplacedSessions, deleteSessions, type SessionFilter } from '../store/sessions.js';
import { updateUser } from '../store/users.js';
import type { TokenContext } from '../tokens/context.js';
import { revokeNames, revokeSessions } from '../tokens/revocations.js';
import { latestTokenExpiry } from '../tokens/revoke.js';

/** Ends sessions with all their tokens, and gives how many. With `logout`, that event is recorded for each user. */
export function endSessions(core: Core, db: Db, filter: SessionFilter, logout?: EventData): Promise<number> {
  return atomically(db, async (tx) => {
    const ended = await deleteSessions(tx, filter);
    const count = ended.length;
    // Earlier sessions of the same browser go with the one that replaced them.
    for (const session of await deleteReplacedSessions(tx, ended.slice())) ended.push(session);
    // The extra minute covers two replicas that moved the session's end at the same time.
    await revokeSessions(
      core,
      tx,
      ended.map(({ id, ends_at }) => ({ id, until: ends_at + MINUTE })),
    );
    if (logout) {
      for (const user_id of new Set(ended.map((session) => session.user_id)))
        await recordEvent(core, tx, 'logout', { user_id, ...logout });
    }
    return count;
  });
}

export async function endOwnSession(core: Core, user_id: string, id: string): Promise<void> {
  if (await endSessions(core, core.db, { id, user_id }, { reason: 'user' })) return;
  throw new PassmintError('not_found', { message: 'You have no such session. It may have ended already.' });
}

export async function endSessionAsAdmin(core: Core, filter: SessionFilter, actor: string): Promise<void> {
  if (await endSessions(core, core.db, filter, { reason: 'admin', actor })) return;
  throw new PassmintError('not_found', { message: 'There is no such session. It may have ended already.' });
}

/** Ends every session and token of a user. Their API keys stay. Gives the number of sessions. */
export function signOutEverywhere(context: TokenContext, id: string, actor: string): Promise<number> {
  return atomically(context.db, async (tx) => {
    const user = await requireUser({ db: tx }, id);
    await updateUser(tx, user, user);
    // Sessions are locked before the change feed, as in a single logout, or the two could deadlock.
    const ended = await endSessions(context, tx, { user_id: user.id }, { reason: 'everywhere', actor });
    await revokeNames(context, tx, user, latestTokenExpiry(context));
    return ended;
  });
}
