import { type AuditEvent, toEvent } from './audit.js';
import type { Db } from './database.js';

export async function enqueue(tx: Db, id: string, now: number, traceparent: string | undefined): Promise<void> {
  await tx.insertInto('outbox').values({ id, attempts: 0, due_at: now, traceparent }).execute();
}

export async function dueDeliveries(
  db: Db,
  now: number,
  limit: number,
): Promise<{ event: AuditEvent; attempts: number; traceparent: string | null }[]> {
  const rows = await db
    .selectFrom('outbox')
    .innerJoin('audit', 'audit.id', 'outbox.id')
    .selectAll('audit')
    .select(['attempts', 'traceparent'])
    .where('due_at', '<=', now)
    .orderBy('due_at')
    .orderBy('outbox.id')
    .limit(limit)
    .execute();
  return rows.map((row) => ({ event: toEvent(row), attempts: row.attempts, traceparent: row.traceparent }));
}

/** Moves a delivery on from the attempt count that was read. Of several replicas, one gets true. */
export async function reschedule(
  db: Db,
  id: string,
  seen: number,
  next: { attempts: number; due_at: number },
): Promise<boolean> {
  const result = await db
    .updateTable('outbox')
    .set(next)
    .where('id', '=', id)
    .where('attempts', '=', seen)
    .executeTakeFirst();
  return result.numUpdatedRows > 0;
}

export async function dequeue(db: Db, id: string): Promise<void> {
  await db.deleteFrom('outbox').where('id', '=', id).execute();
}
