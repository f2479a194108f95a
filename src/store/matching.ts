import { type Expression, type SqlBool, sql } from 'kysely';

/** A range, unlike LIKE, uses the index in both databases and has no wildcards to escape. */
export const startsWith = (column: string, prefix: string): Expression<SqlBool> =>
  sql`(${sql.ref(column)} >= ${prefix} and ${sql.ref(column)} < ${`${prefix}\u{10ffff}`})`;

/** This can use no index, so it belongs in a `scan`. */
export const contains = (column: string, text: string): Expression<SqlBool> =>
  sql`lower(${sql.ref(column)}) like lower(${`%${text.replace(/[!%_]/g, '!$&')}%`}) escape '!'`;
