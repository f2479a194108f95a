import type { Db } from './database.js';
import type { DefinitionKindName, Tables } from './tables.js';

export type DefinitionRow = Tables['definitions'];

/** All of a kind, or the one with this id. */
export function findDefinitionRows(db: Db, kind: DefinitionKindName, id?: string): Promise<DefinitionRow[]> {
  const all = db.selectFrom('definitions').selectAll().where('kind', '=', kind);
  return (id === undefined ? all : all.where('id', '=', id)).execute();
}

export async function saveDefinitionRow(tx: Db, row: DefinitionRow): Promise<void> {
  await tx
    .insertInto('definitions')
    .values(row)
    .onConflict((conflict) => conflict.columns(['kind', 'id']).doUpdateSet(row))
    .execute();
}

export const deleteDefinitionRow = (tx: Db, kind: DefinitionKindName, id: string): Promise<DefinitionRow | undefined> =>
  tx.deleteFrom('definitions').where('kind', '=', kind).where('id', '=', id).returningAll().executeTakeFirst();
