import { type PageQuery, readCursor, toPage } from '../base/paging.js';
import type { Db } from './database.js';
import { contains } from './matching.js';
import { scan } from './scan.js';
import type { Tables } from './tables.js';

export interface Workload {
  id: string;
  issuer: string;
  audience: string;
  match: Record<string, string>;
  username: string;
  permissions: string[];
  jwks_url?: string;
  jwks?: { keys: Record<string, unknown>[] };
}

const toWorkload = ({ id, issuer, rule }: Tables['workloads']): Workload => ({ id, issuer, ...JSON.parse(rule) });

export async function findWorkloads(db: Db, by: 'id' | 'issuer', value: string): Promise<Workload[]> {
  return (await db.selectFrom('workloads').selectAll().where(by, '=', value).orderBy('id').execute()).map(toWorkload);
}

export async function insertWorkload(tx: Db, { id, issuer, ...rest }: Workload): Promise<void> {
  await tx
    .insertInto('workloads')
    .values({ id, issuer, rule: JSON.stringify(rest) })
    .execute();
}

export async function deleteWorkloadRow(tx: Db, id: string): Promise<Workload | undefined> {
  return (await tx.deleteFrom('workloads').where('id', '=', id).returningAll().execute()).map(toWorkload)[0];
}

/** Locks the rule until the commit, and gives it as it is now. */
export async function holdWorkload(tx: Db, id: string): Promise<Workload | undefined> {
  return (await tx.updateTable('workloads').set({ id }).where('id', '=', id).returningAll().execute()).map(
    toWorkload,
  )[0];
}

export async function listWorkloads(db: Db, { q, limit, cursor }: PageQuery) {
  let query = db.selectFrom('workloads').selectAll();
  if (q) query = query.where(({ or }) => or([contains('id', q), contains('issuer', q)]));
  const after = [readCursor(cursor)[0]];
  const rows = await scan(db, query, { table: 'workloads', key: ['id'], after, limit: limit + 1 });
  return toPage(rows, limit, (row) => [row.id], toWorkload);
}
