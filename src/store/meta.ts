import type { Db } from './database.js';

export async function readMeta(db: Db, name: string): Promise<string | undefined> {
  return (await db.selectFrom('meta').select('value').where('name', '=', name).executeTakeFirst())?.value;
}

/** Gives the value that stands afterwards: the first writer's. */
export async function addMeta(db: Db, name: string, value: string): Promise<string> {
  const row = await db
    .insertInto('meta')
    .values({ name, value })
    .onConflict((conflict) => conflict.column('name').doUpdateSet({ name }))
    .returning('value')
    .executeTakeFirstOrThrow();
  return row.value;
}

export async function writeMeta(db: Db, name: string, value: string): Promise<void> {
  await db.updateTable('meta').set({ value }).where('name', '=', name).execute();
}
