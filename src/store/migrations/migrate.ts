// Kysely's own migrator takes a session lock, which PgBouncer cannot keep and a failed transaction cannot release, and
// its clean-up hides the error that came first. The table is still Kysely's, because released stores have it.
import { type Kysely, sql } from 'kysely';
import { MIGRATIONS } from './index.js';
import { lockBusyTables } from './lock-tables.js';

type Kind = 'sqlite' | 'postgres';

const LOCK_ID = 0x706d6e74;

/** Runs in one transaction under a lock, so a failure leaves nothing behind and replicas may start together. */
export function migrate(db: Kysely<unknown>, kind: Kind): Promise<void> {
  return db.transaction().execute(async (tx) => {
    if (kind === 'postgres') await sql`select pg_advisory_xact_lock(${sql.lit(LOCK_ID)})`.execute(tx);
    const applied = await appliedMigrations(tx, kind);
    if (applied.some((name) => !Object.hasOwn(MIGRATIONS, name)))
      throw new Error('it was written by a newer Passmint, so run that version or restore a backup');

    const isUpgrade = applied.length > 0 && applied.length < Object.keys(MIGRATIONS).length;
    if (isUpgrade && kind === 'postgres') await lockBusyTables(tx);

    for (const [name, up] of Object.entries(MIGRATIONS)) {
      if (applied.includes(name)) continue;
      await up(tx, kind);
      await sql`insert into kysely_migration values (${name}, ${new Date().toISOString()})`.execute(tx);
    }
  });
}

async function appliedMigrations(tx: Kysely<unknown>, kind: Kind): Promise<string[]> {
  // "Create if not exists" would need the right to create tables at every start.
  const table =
    kind === 'sqlite'
      ? sql`select 1 from sqlite_schema where name = 'kysely_migration'`
      : sql`select 1 from pg_tables where schemaname = current_schema() and tablename = 'kysely_migration'`;
  if ((await table.execute(tx)).rows.length === 0) {
    await sql`create table kysely_migration (
      name varchar(255) not null primary key, "timestamp" varchar(255) not null
    )`.execute(tx);
  }
  const { rows } = await sql<{ name: string }>`select name from kysely_migration`.execute(tx);
  return rows.map(({ name }) => name);
}
