import type { Db } from './database.js';
import type { Tables } from './tables.js';

export async function insertTestLogin(tx: Db, row: Tables['test_logins']): Promise<void> {
  await tx.insertInto('test_logins').values(row).execute();
}

export const findTestLogin = (db: Db, id: string, now: number) =>
  db.selectFrom('test_logins').selectAll().where('id', '=', id).where('expires_at', '>', now).executeTakeFirst();

/** Gives the row to exactly one caller. */
export const startTestLogin = (db: Db, id: string, now: number, expires_at: number) =>
  db
    .updateTable('test_logins')
    .set({ started: 1, expires_at })
    .where('id', '=', id)
    .where('started', '=', 0)
    .where('expires_at', '>', now)
    .returningAll()
    .executeTakeFirst();

export async function saveTestResult(db: Db, id: string, result: string, expires_at: number): Promise<void> {
  await db.updateTable('test_logins').set({ result, expires_at }).where('id', '=', id).execute();
}
