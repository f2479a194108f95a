import { type Page, type PageQuery, readCursor, toPage } from '../base/paging.js';
import { timeOfId } from '../base/random.js';
import { toIso } from '../base/time.js';
import type { Db } from './database.js';
import { startsWith } from './matching.js';
import type { Tables } from './tables.js';
import { usersMatching } from './users.js';

export interface AuditEvent {
  id: string;
  type: string;
  timestamp: string;
  data: Record<string, unknown>;
}

export const toEvent = ({ id, type, data }: Tables['audit']): AuditEvent => ({
  id,
  type,
  timestamp: toIso(timeOfId(id) ?? 0),
  data: JSON.parse(data),
});

export async function insertEvent(tx: Db, row: Tables['audit']): Promise<void> {
  await tx.insertInto('audit').values(row).execute();
}

/** Leaves what happened and when, under an id that no longer leads to anyone. Queued webhooks read these rows too. */
export async function eraseUserFromAudit(tx: Db, userId: string): Promise<void> {
  await tx
    .updateTable('audit')
    .set({ data: JSON.stringify({ user_id: userId }) })
    .where('user_id', '=', userId)
    .execute();
}

/** Newest first. `q` is the start of a type, a user's id, or a search for users. */
export async function listEvents(
  db: Db,
  { q, limit, cursor, user_id }: PageQuery & { user_id?: string },
): Promise<Page<AuditEvent>> {
  let query = db.selectFrom('audit').selectAll();
  if (cursor) query = query.where('id', '<', readCursor(cursor)[0]);
  if (user_id) query = query.where('user_id', '=', user_id);
  if (q)
    query = query.where((row) =>
      row.or([startsWith('type', q), row('user_id', '=', q), row('user_id', 'in', usersMatching(db, q))]),
    );
  return toPage(
    await query
      .orderBy('id', 'desc')
      .limit(limit + 1)
      .execute(),
    limit,
    (row) => [row.id],
    toEvent,
  );
}
