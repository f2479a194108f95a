import { PassmintError } from '../base/errors.js';
import { MINUTE } from '../base/time.js';
import type { Core } from '../core.js';
import { type EventData, recordEvent } from '../events/record.js';
import { atomically, type Db } from '../store/database.js';
import { deleteReplacedSessions, deleteSessions, type SessionFilter } from '../store/sessions.js';
import { revokeSessions } from '../tokens/revocations.js';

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

export async function endSessionAsAdmin(core: Core, filter: SessionFilter, actor: string): Promise<void> {
  if (await endSessions(core, core.db, filter, { reason: 'admin', actor })) return;
  throw new PassmintError('not_found', { message: 'There is no such session. It may have ended already.' });
}
