import type { Db } from './database.js';
import type { Tables } from './tables.js';

export type KeyRow = Tables['signing_keys'];

/** Newest first. */
export const allKeys = (db: Db): Promise<KeyRow[]> =>
  db.selectFrom('signing_keys').selectAll().orderBy('signs_from', 'desc').orderBy('kid').execute();

/** Adds the key, or moves its `used_until` later. */
export async function saveKey(tx: Db, key: KeyRow): Promise<void> {
  const { used_until } = key;
  await tx
    .insertInto('signing_keys')
    .values(key)
    .onConflict((conflict) =>
      conflict.column('kid').doUpdateSet({ used_until }).where('signing_keys.used_until', '<', used_until),
    )
    .execute();
}

/** The row stays, so that a replica that still holds the key cannot add it again. */
export async function markKeyRevoked(tx: Db, kid: string): Promise<void> {
  await tx.updateTable('signing_keys').set({ revoked: 1, private_key: null }).where('kid', '=', kid).execute();
}

export async function deleteUnusedKeys(db: Db, kids: string[], before: number): Promise<void> {
  await db
    .deleteFrom('signing_keys')
    .where('kid', 'in', kids)
    .where('used_until', '<', before)
    .where('revoked', '=', 0)
    .execute();
}
