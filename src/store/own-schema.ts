import { type Kysely, PostgresIntrospector, sql } from 'kysely';

/**
 * Lists the tables of the current schema, by name alone, which is all that the migrator asks. Kysely's own reads each
 * column of every schema, and fails when another program drops a table meanwhile.
 */
export function ownSchemaIntrospector(db: Kysely<unknown>): PostgresIntrospector {
  const introspector = new PostgresIntrospector(db);
  introspector.getTables = async (options) => {
    const { rows } = await sql<{ name: string; schema: string }>`
      select tablename as name, schemaname as schema from pg_tables where schemaname = current_schema()`.execute(db);
    return rows
      .filter(({ name }) => options?.withInternalKyselyTables || !name.startsWith('kysely_'))
      .map((table) => ({ ...table, isView: false, columns: [] }));
  };
  return introspector;
}
