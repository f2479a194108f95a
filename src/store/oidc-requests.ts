import type { Db } from './database.js';
import type { Tables } from './tables.js';

export async function saveRequestRow(db: Db, row: Tables['oidc_requests']): Promise<void> {
  await db
    .insertInto('oidc_requests')
    .values(row)
    .onConflict((conflict) => conflict.column('hash').doUpdateSet(row))
    .execute();
}

export const findRequestRow = (db: Db, hash: string, now: number) =>
  db.selectFrom('oidc_requests').selectAll().where('hash', '=', hash).where('expires_at', '>', now).executeTakeFirst();

/** True for exactly one caller. */
export async function spendRequestRow(db: Db, hash: string): Promise<boolean> {
  return (await db.deleteFrom('oidc_requests').where('hash', '=', hash).executeTakeFirst()).numDeletedRows > 0;
}
