// Counts for the overview. Each reads only an index, in steps, so that no statement grows with the store.
import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { type Expression, type SqlBool, sql } from 'kysely';
import { firstIdAt } from '../base/random.js';
import type { Db } from './database.js';
import type { Tables } from './tables.js';
import { IS_PENDING } from './users.js';

const STEP = 50_000;

type Key = string | number;

/** The rows whose `column` is above `after` and, if given, at most `upTo`. One index must cover that and `within`. */
async function countRange(
  db: Db,
  table: keyof Tables,
  column: string,
  { after, upTo, within = sql`true` }: { after: Key; upTo?: Key; within?: Expression<SqlBool> },
): Promise<number> {
  const key = sql.ref(column);
  const rows = (start: Key, end: Key | undefined) =>
    sql`from ${sql.table(table)} where ${within} and ${key} > ${start} and ${end === undefined ? sql`true` : sql`${key} <= ${end}`}`;
  let total = 0;
  for (let start = after; ; await yieldToRequests()) {
    const edge = sql<{ edge: Key }>`select ${key} as edge ${rows(start, upTo)} order by ${key} limit 1 offset ${STEP}`;
    const end = (await edge.execute(db)).rows[0]?.edge;
    const counted = await sql<{ count: number }>`select count(*) as count ${rows(start, end ?? upTo)}`.execute(db);
    total += Number(counted.rows[0]?.count);
    if (end === undefined) return total;
    start = end;
  }
}

export const countUsers = (db: Db) => countRange(db, 'users', 'id', { after: '' });

export const countPendingUsers = (db: Db) => countRange(db, 'users', 'username_key', { after: '', within: IS_PENDING });

/** As in the list of sessions, those that a new login has replaced do not count. */
export async function countSessions(db: Db, now: number): Promise<number> {
  const replaced = await countRange(db, 'sessions', 'ends_at', { after: now, within: sql`replaced_by is not null` });
  return (await countRange(db, 'sessions', 'ends_at', { after: now })) - replaced;
}

export const countEvents = (db: Db, type: string, since: number, until: number) =>
  countRange(db, 'audit', 'id', { after: firstIdAt(since), upTo: firstIdAt(until), within: sql`type = ${type}` });
