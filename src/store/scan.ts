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
  /** A condition that the same index answers. */
  within?: Expression<SqlBool>;
  /** The key of the last row that was seen. */
  after?: string[];
  limit: number;
}

/**
 * The first `limit` rows of a query whose filter no index answers. It walks the table one window at a time, so no
 * statement grows with the store, however rare the matches are.
 */
export async function scan<Schema, From extends keyof Schema, Row>(
  db: Db,
  query: SelectQueryBuilder<Schema, From, Row>,
  { table, key, descending, within = sql<SqlBool>`true`, after, limit }: Scan,
): Promise<Row[]> {
  const columns = key.map((column) => sql.ref(`${table}.${column}`));
  const order = sql.join(columns.map((column) => (descending ? sql`${column} desc` : column)));
  const compare = (operator: string, values: string[] | undefined) =>
    values ? sql<SqlBool>`(${sql.join(columns)}) ${sql.raw(operator)} (${sql.join(values)})` : sql<SqlBool>`true`;
  const [beyond, upTo] = descending ? ['<', '>='] : ['>', '<='];

  const rows: Row[] = [];
  let start = after;
  do {
    const edge = await sql<Record<string, string>>`
      select ${sql.join(columns)} from ${sql.table(table)} where ${compare(beyond, start)} and ${within}
      order by ${order} limit 1 offset ${sql.lit(WINDOW - 1)}`.execute(db);
    const end = edge.rows[0] && Object.values(edge.rows[0]);
    // `within` comes last, since SQLite takes the first bound that it finds for an index's range.
    const window = query.where(compare(beyond, start)).where(compare(upTo, end)).where(within);
    rows.push(
      ...(await window
        .orderBy(order)
        .limit(limit - rows.length)
        .execute()),
    );
    start = end;
  } while (start && rows.length < limit);
  return rows;
}
