import { type Expression, type SelectQueryBuilder, type SqlBool, sql } from 'kysely';
import type { Db } from './database.js';
import type { Tables } from './tables.js';

/** How many rows one statement of a scan may look at. */
export const WINDOW = 2000;

export interface Scan {
  table: keyof Tables;
  /** The columns that give the order. They must be unique together, and indexed. */
  key: string[];
  descending?: boolean;
  /** A condition that the same index covers. */
  within?: Expression<SqlBool>;
  /** The key of the last row that was seen. */
  after?: string[];
}

/** The next window of a table: a condition for its rows, and the key of its last row unless the table ends in it. */
export async function nextWindow(db: Db, walk: Scan, size = WINDOW) {
  const { table, key, descending, within = sql<SqlBool>`true`, after } = walk;
  const columns = key.map((column) => sql.ref(`${table}.${column}`));
  const order = sql.join(columns.map((column) => (descending ? sql`${column} desc` : column)));
  const compare = (operator: string, values: string[] | undefined) =>
    values ? sql`(${sql.join(columns)}) ${sql.raw(operator)} (${sql.join(values)})` : sql`true`;
  const beyond = compare(descending ? '<' : '>', after);

  const { rows } = await sql<Record<string, string>>`
    select ${sql.join(columns)} from ${sql.table(table)} where ${beyond} and ${within}
    order by ${order} limit 1 offset ${sql.lit(size - 1)}`.execute(db);
  const end = rows[0] && Object.values(rows[0]);
  // `within` comes last, since SQLite takes the first bound that it finds for an index's range.
  return { condition: sql<SqlBool>`${beyond} and ${compare(descending ? '>=' : '<=', end)} and ${within}`, order, end };
}

/**
 * The first `limit` rows of a query whose filter no index covers. It walks the table one window at a time, so no
 * statement grows with the store, however rare the matches are.
 */
export async function scan<Schema, From extends keyof Schema, Row>(
  db: Db,
  query: SelectQueryBuilder<Schema, From, Row>,
  { limit, after, ...walk }: Scan & { limit: number },
): Promise<Row[]> {
  const rows: Row[] = [];
  do {
    const { condition, order, end } = await nextWindow(db, { ...walk, after });
    const rest = query
      .where(condition)
      .orderBy(order)
      .limit(limit - rows.length);
    rows.push(...(await rest.execute()));
    after = end;
  } while (after && rows.length < limit);
  return rows;
}
