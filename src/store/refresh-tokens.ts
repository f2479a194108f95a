import type { Db } from './database.js';

export async function insertRefreshToken(tx: Db, hash: string, sessionId: string): Promise<void> {
  await tx.insertInto('refresh_tokens').values({ hash, session_id: sessionId, used_at: null }).execute();
}

export const findRefreshToken = (db: Db, hash: string) =>
  db.selectFrom('refresh_tokens').selectAll().where('hash', '=', hash).executeTakeFirst();

/** True for exactly one caller. */
export async function spendRefreshToken(tx: Db, hash: string, now: number): Promise<boolean> {
  const { numUpdatedRows } = await tx
    .updateTable('refresh_tokens')
    .set({ used_at: now })
    .where('hash', '=', hash)
    .where('used_at', 'is', null)
    .executeTakeFirst();
  return numUpdatedRows > 0;
}
