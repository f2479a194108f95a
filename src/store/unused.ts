import type { Db } from './database.js';

/** Whether the store has no user, and nothing that an admin has added. */
export async function isUnused(db: Db): Promise<boolean> {
  for (const table of ['users', 'providers', 'workloads', 'definitions'] as const)
    if (await db.selectFrom(table).select('id').limit(1).executeTakeFirst()) return false;
  return true;
}
