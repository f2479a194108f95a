// Deletions that are too large for one transaction. A row stands for each until its last batch is done.
import type { Db } from './database.js';
import type { Tables } from './tables.js';

export type Removal = Tables['removals'];

export const allRemovals = (db: Db): Promise<Removal[]> => db.selectFrom('removals').selectAll().execute();

export async function insertRemoval(tx: Db, removal: Removal): Promise<void> {
  await tx
    .insertInto('removals')
    .values(removal)
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

/** Locks the row until the commit, and gives it unless another process has finished the work. */
export const holdRemoval = (tx: Db, kind: Removal['kind'], id: string): Promise<Removal | undefined> =>
  tx
    .updateTable('removals')
    .set({ id })
    .where('kind', '=', kind)
    .where('id', '=', id)
    .returningAll()
    .executeTakeFirst();

export async function deleteRemoval(tx: Db, { kind, id }: Removal): Promise<void> {
  await tx.deleteFrom('removals').where('kind', '=', kind).where('id', '=', id).execute();
}
