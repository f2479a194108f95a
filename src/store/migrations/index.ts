import { type Kysely, Migrator, sql } from 'kysely';
import { up as initial } from './001-initial.js';

/** In order. The last number is the store's format version. */
const MIGRATIONS = { '001-initial': initial };

/** Runs in one transaction under a lock, so a crash leaves no half and replicas may start together. */
export async function migrate(db: Kysely<unknown>, kind: 'sqlite' | 'postgres'): Promise<void> {
  const migrations = Object.entries(MIGRATIONS).map(([name, up]) => [name, { up: (tx: typeof db) => up(tx, kind) }]);
  // Without a schema, Kysely would take another schema's migration table for its own.
  const schema =
    kind === 'postgres' ? await sql<{ name: string }>`select current_schema() as name`.execute(db) : undefined;
  const { error } = await new Migrator({
    db,
    provider: { getMigrations: async () => Object.fromEntries(migrations) },
    migrationTableSchema: schema?.rows[0]?.name,
  }).migrateToLatest();

  if (error instanceof Error && error.message.includes('previously executed migration')) {
    throw new Error('it was written by a newer Passmint, so run that version or restore a backup');
  }
  if (error) throw error;
}
