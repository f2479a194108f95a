import type { Db } from './database.js';
import type { Tables } from './tables.js';

type NewHandoff = Omit<Tables['handoffs'], 'status'>;

/** Keeps the newest `keep` of the session's codes. */
export async function insertHandoff(tx: Db, row: NewHandoff, keep: number): Promise<void> {
  const own = tx.selectFrom('handoffs').select('hash').where('session_id', '=', row.session_id);
  const oldest = own
    .orderBy('expires_at', 'desc')
    .limit(keep)
    .offset(keep - 1);
  await tx.deleteFrom('handoffs').where('hash', 'in', oldest).execute();
  await tx
    .insertInto('handoffs')
    .values({ ...row, status: 'open' })
    .execute();
}

/** Gives the row to exactly one caller. */
export const spendHandoff = (db: Db, hash: string) =>
  db
    .updateTable('handoffs')
    .set({ status: 'spent' })
    .where('hash', '=', hash)
    .where('status', '=', 'open')
    .returningAll()
    .executeTakeFirst();

export async function markRedeemed(db: Db, hash: string): Promise<void> {
  await db.updateTable('handoffs').set({ status: 'redeemed' }).where('hash', '=', hash).execute();
}

/** How many unexpired codes the same browser has redeemed for the same page. */
export async function countRedeemed(db: Db, { session_id, binding, next }: NewHandoff, now: number): Promise<number> {
  const rows = await db
    .selectFrom('handoffs')
    .select('hash')
    .where((row) => row.and({ session_id, binding, next, status: 'redeemed' }))
    .where('expires_at', '>', now)
    .execute();
  return rows.length;
}
