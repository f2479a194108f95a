import { isDeepStrictEqual } from 'node:util';
import type { Compilable, CompiledQuery, DialectAdapter } from 'kysely';
import type { Db } from './database.js';

/**
 * A query whose SQL is built once for each database, since building it costs more than SQLite takes to run it.
 * `build` must use each of its values once, in order.
 */
export function prepared<Values extends (string | number)[], Row>(
  build: (db: Db, ...values: Values) => Compilable<Row>,
): (db: Db, ...values: Values) => Promise<Row[]> {
  const queries = new WeakMap<DialectAdapter, CompiledQuery<Row>>();
  return async (db, ...parameters) => {
    const { adapter } = db.getExecutor();
    let query = queries.get(adapter);
    if (!query) {
      query = build(db, ...parameters).compile();
      if (!isDeepStrictEqual(query.parameters, parameters)) throw new Error(`values are out of order in: ${query.sql}`);
      queries.set(adapter, query);
    }
    return (await db.executeQuery<Row>({ ...query, parameters })).rows;
  };
}
