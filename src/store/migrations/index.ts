import { type Kysely, Migrator, sql } from 'kysely';
import { up as initial } from './001-initial.js';
import { up as revocations } from './002-revocations.js';

/** In order. The last number is the store's format version. */
const MIGRATIONS = {
  '001-initial': initial,
  '002-revocations': revocations,
};

const LOCK_ID = 0x706d6e74;

/** Runs in one transaction under a lock, so a crash leaves no half and replicas may start together. */
export async function migrate(db: Kysely<unknown>, kind: 'sqlite' | 'postgres'): Promise<void> {
  if (kind === 'sqlite') return migrateToLatest(db, kind);
  // Kysely locks the session, which PgBouncer keeps on one connection only inside a transaction.
  await db.connection().execute(async (connection) => {
    await sql`begin`.execute(connection);
    try {
      await sql`select pg_advisory_xact_lock(${sql.lit(LOCK_ID)})`.execute(connection);
      await migrateToLatest(connection, kind);
      await sql`commit`.execute(connection);
    } catch (error) {
      await sql`rollback`.execute(connection);
      throw error;
    }
  });
}

async function migrateToLatest(db: Kysely<unknown>, kind: 'sqlite' | 'postgres'): Promise<void> {
  const migrations = Object.entries(MIGRATIONS).map(([name, up]) => [name, { up: (tx: typeof db) => up(tx, kind) }]);
  const { error } = await new Migrator({
    db,
    provider: { getMigrations: async () => Object.fromEntries(migrations) },
    disableTransactions: kind === 'postgres',
  }).migrateToLatest();

  if (error instanceof Error && error.message.includes('previously executed migration')) {
    throw new Error('it was written by a newer Passmint, so run that version or restore a backup');
  }
  if (error) throw error;
}
