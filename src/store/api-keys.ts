import { sql } from 'kysely';
import type { Db } from './database.js';
import type { Tables } from './tables.js';

/** With no `permissions` of its own, a key has its owner's. */
export type ApiKey = Omit<Tables['api_keys'], 'permissions'> & { permissions: string[] | null };

const toKey = (row: Tables['api_keys']): ApiKey => ({ ...row, permissions: JSON.parse(row.permissions ?? 'null') });

export async function insertApiKey(tx: Db, key: ApiKey): Promise<void> {
  await tx
    .insertInto('api_keys')
    .values({ ...key, permissions: key.permissions && JSON.stringify(key.permissions) })
    .execute();
}

export async function findApiKey(db: Db, hash: string): Promise<ApiKey | undefined> {
  const row = await db.selectFrom('api_keys').selectAll().where('hash', '=', hash).executeTakeFirst();
  return row && toKey(row);
}

export async function apiKeysOf(db: Db, userId: string): Promise<ApiKey[]> {
  return (await db.selectFrom('api_keys').selectAll().where('user_id', '=', userId).orderBy('id').execute()).map(toKey);
}

/** False if the key has been revoked meanwhile. */
export async function recordApiKeyUse(db: Db, id: string, now: number, until: number): Promise<boolean> {
  const { numUpdatedRows } = await db
    .updateTable('api_keys')
    .set({ last_used_at: now, used_until: sql`case when used_until > ${until} then used_until else ${until} end` })
    .where('id', '=', id)
    .executeTakeFirst();
  return numUpdatedRows > 0;
}

export async function deleteApiKeys(tx: Db, userId: string, id?: string): Promise<ApiKey[]> {
  const query = tx.deleteFrom('api_keys').where('user_id', '=', userId);
  return (await (id === undefined ? query : query.where('id', '=', id)).returningAll().execute()).map(toKey);
}
