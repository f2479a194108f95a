// Hashes that are remembered for a while: console links, passed provider tokens, and logout tokens already seen.
import type { Db } from './database.js';
import type { Tables } from './tables.js';

/** False if it was there already. */
export async function addTicket(db: Db, ticket: Tables['tickets']): Promise<boolean> {
  const result = await db
    .insertInto('tickets')
    .values(ticket)
    .onConflict((conflict) => conflict.doNothing())
    .executeTakeFirst();
  return !!result.numInsertedOrUpdatedRows;
}

export const findTicket = (db: Db, hash: string, now: number) =>
  db.selectFrom('tickets').selectAll().where('hash', '=', hash).where('expires_at', '>', now).executeTakeFirst();

/** True for exactly one caller. */
export async function spendTicket(db: Db, hash: string, now: number): Promise<boolean> {
  const result = await db
    .deleteFrom('tickets')
    .where('hash', '=', hash)
    .where('expires_at', '>', now)
    .executeTakeFirst();
  return result.numDeletedRows > 0;
}
