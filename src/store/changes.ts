import { SqliteAdapter, sql } from 'kysely';
import { batches } from './batches.js';
import type { Db } from './database.js';
import { CHANNEL, type Tables } from './tables.js';

export type Change = Tables['changes'];
export type NewChange = Omit<Change, 'seq' | 'sid'> & { sid?: string };

/**
 * Takes `count` sequence numbers and gives the last. The counter's row stays locked until the commit, so changes
 * become visible in order and a reader that remembers one number misses none. A database sequence would leave gaps.
 */
async function advance(tx: Db, count: number): Promise<number> {
  const { seq } = await tx
    .updateTable('change_counter')
    .set((row) => ({ seq: row('seq', '+', count) }))
    .returning('seq')
    .executeTakeFirstOrThrow();
  return seq;
}

/** Makes this transaction the only one that is changing shared state. */
export const lockChanges = (tx: Db): Promise<unknown> => advance(tx, 0);

export async function appendChanges(tx: Db, additions: NewChange[]): Promise<Change[]> {
  const first = (await advance(tx, additions.length)) - additions.length + 1;
  const changes = additions.map((change, index) => ({ sid: null, ...change, seq: first + index }));
  for (const batch of batches(changes)) await tx.insertInto('changes').values(batch).execute();
  if (!(tx.getExecutor().adapter instanceof SqliteAdapter)) await sql`notify ${sql.id(CHANNEL)}`.execute(tx);
  return changes;
}

export const lastSeq = async (db: Db): Promise<number> =>
  (await db.selectFrom('change_counter').select('seq').executeTakeFirstOrThrow()).seq;

export const changesAfter = (db: Db, seq: number, limit: number): Promise<Change[]> =>
  db.selectFrom('changes').selectAll().where('seq', '>', seq).orderBy('seq').limit(limit).execute();

/** What revokes single tokens with this `sid`, oldest token first. */
export const tokenRevocationsOf = (db: Db, sid: string): Promise<Change[]> =>
  db.selectFrom('changes').selectAll().where('sid', '=', sid).orderBy('value').execute();

/** How many revocations with this `sid` still matter. */
export async function countRevocations(db: Db, sid: string, now: number): Promise<number> {
  const all = db.selectFrom('changes').select(({ fn }) => fn.countAll<number>().as('count'));
  return (await all.where('sid', '=', sid).where('expires_at', '>', now).executeTakeFirstOrThrow()).count;
}

export async function deleteTokenRevocations(tx: Db, sid: string, upTo: number): Promise<void> {
  await tx.deleteFrom('changes').where('sid', '=', sid).where('value', '<=', upTo).execute();
}

/** Gives the times up to which they revoked. */
export async function deleteNameRevocations(tx: Db, hash: string): Promise<number[]> {
  // SQLite uses a partial index only for a literal.
  const deletion = tx.deleteFrom('changes').where('kind', '=', sql.lit('name')).where('target', '=', hash);
  return (await deletion.returning('value').execute()).map(({ value }) => value);
}
