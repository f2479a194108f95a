// Counts for the overview. Each reads only an index, in steps, so that no statement grows with the store.
import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { type Expression, type SqlBool, sql } from 'kysely';
import { firstIdAt } from '../base/random.js';
import type { Db } from './database.js';
import type { Tables } from './tables.js';
import { IS_PENDING } from './user-list.js';

const STEP = 50_000;

type Key = string | number;

interface Range {
  after: Key;
  upTo?: Key;
  /** A condition that the column's index also covers. */
  within?: Expression<SqlBool>;
  /** Whether rows may share a value. A step can then end among equals, and has to be counted. */
  hasTies?: boolean;
}

async function countRange(db: Db, table: keyof Tables, column: string, range: Range): Promise<number> {
  const { after, upTo, within = sql`true`, hasTies } = range;
  const key = sql.ref(column);
  function rows(start: Key, end: Key | undefined) {
    const from = sql`from ${sql.table(table)} where ${within} and ${key} > ${start}`;
    return end === undefined ? from : sql`${from} and ${key} <= ${end}`;
  }
  const count = async (start: Key, end: Key | undefined) =>
    Number((await sql<{ count: number }>`select count(*) as count ${rows(start, end)}`.execute(db)).rows[0]?.count);

  let total = 0;
  for (let start = after; ; await yieldToRequests()) {
    const last = sql<{
      last: Key;
    }>`select ${key} as last ${rows(start, upTo)} order by ${key} limit 1 offset ${STEP - 1}`;
    const end = (await last.execute(db)).rows[0]?.last;
    if (end === undefined) return total + (await count(start, upTo));
    total += hasTies ? await count(start, end) : STEP;
    start = end;
  }
}

export const countUsers = (db: Db) => countRange(db, 'users', 'id', { after: '' });

export const countPendingUsers = (db: Db) => countRange(db, 'users', 'username_key', { after: '', within: IS_PENDING });

/** As in the list of sessions, those that a new login has replaced do not count. */
export async function countOpenSessions(db: Db, now: number): Promise<number> {
  const open = { after: now, hasTies: true };
  const replaced = await countRange(db, 'sessions', 'ends_at', { ...open, within: sql`replaced_by is not null` });
  return (await countRange(db, 'sessions', 'ends_at', open)) - replaced;
}

export const countEvents = (db: Db, type: string, since: number, until: number) =>
  countRange(db, 'audit', 'id', { after: firstIdAt(since), upTo: firstIdAt(until), within: sql`type = ${type}` });
