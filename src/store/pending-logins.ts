import type { Db } from './database.js';
import { prepared } from './prepared.js';
import type { Tables } from './tables.js';

export async function insertPendingLogin(db: Db, row: Tables['pending_logins']): Promise<void> {
  await db.insertInto('pending_logins').values(row).execute();
}

/** Keeps a browser's newest `keep` logins. */
export async function trimPendingLogins(db: Db, binding: string, keep: number): Promise<void> {
  const own = db.selectFrom('pending_logins').select('hash').where('binding', '=', binding);
  await db
    .deleteFrom('pending_logins')
    .where('hash', 'in', own.orderBy('expires_at', 'desc').limit(keep).offset(keep))
    .execute();
}

const selectPendingLogin = prepared((db, hash: string) =>
  db.selectFrom('pending_logins').selectAll().where('hash', '=', hash),
);

export const findPendingLogin = async (db: Db, hash: string) => (await selectPendingLogin(db, hash))[0];

export async function updatePendingLogin(db: Db, hash: string, request: string): Promise<void> {
  await db.updateTable('pending_logins').set({ request }).where('hash', '=', hash).where('used', '=', 0).execute();
}

/** True for exactly one caller. The emptied row stays until it is swept, which tells a replay from a forgery. */
export async function spendPendingLogin(db: Db, hash: string): Promise<boolean> {
  const { numUpdatedRows } = await db
    .updateTable('pending_logins')
    .set({ used: 1, request: '{}' })
    .where('hash', '=', hash)
    .where('used', '=', 0)
    .executeTakeFirst();
  return numUpdatedRows > 0;
}
