import type { Db } from './database.js';
import type { Tables } from './tables.js';

export type KeyRow = Tables['signing_keys'];

/** Each issuer keeps its keys in a table of its own. */
export type KeyTable = 'signing_keys' | 'oidc_keys';

/** Newest first. */
export const allKeys = (db: Db, table: KeyTable): Promise<KeyRow[]> =>
  db.selectFrom(table).selectAll().orderBy('signs_from', 'desc').orderBy('kid').execute();

/** Adds the key, or moves its `used_until` later. */
export async function saveKey(tx: Db, table: KeyTable, key: KeyRow): Promise<void> {
  const { used_until } = key;
  await tx
    .insertInto(table)
    .values(key)
    .onConflict((conflict) =>
      conflict.column('kid').doUpdateSet({ used_until }).where(`${table}.used_until`, '<', used_until),
    )
    .execute();
}

/** Keys that are dated after `now` by a clock that has since been set back would outrank every key made from here on. */
export async function backdateKeys(tx: Db, table: KeyTable, now: number): Promise<void> {
  let time = now;
  for (const key of await allKeys(tx, table)) {
    if (key.created_at <= now) continue;
    // Each becomes older than the one before it, which keeps their order.
    time -= 1;
    await tx.updateTable(table).set({ created_at: time, signs_from: time }).where('kid', '=', key.kid).execute();
  }
}

/** The row stays, so that a replica that still holds the key cannot add it again. */
export async function markKeyRevoked(tx: Db, table: KeyTable, kid: string): Promise<void> {
  await tx.updateTable(table).set({ revoked: 1, private_key: null }).where('kid', '=', kid).execute();
}

export async function deleteUnusedKeys(db: Db, table: KeyTable, kids: string[], before: number): Promise<void> {
  await db
    .deleteFrom(table)
    .where('kid', 'in', kids)
    .where('used_until', '<', before)
    .where('revoked', '=', 0)
    .execute();
}
