import { type Kysely, sql } from 'kysely';

/** The tables that requests change together. `change_counter` stays free, so that token checks notice nothing. */
const BUSY_TABLES = `users, identities, teams, sessions, refresh_tokens, api_keys, device_grants, providers,
  login_domains, workloads, changes, audit, outbox`;

/**
 * Running replicas take these tables in any order. A migration that locked each when it came to it would deadlock with
 * them, so it takes all of them first, and lets go and tries again when it has to wait. The wait grows past
 * PostgreSQL's `deadlock_timeout`, at which autovacuum gives way.
 */
export async function lockBusyTables(tx: Kysely<unknown>): Promise<void> {
  await sql`do $$
    declare
      patience integer := 0;
      usual text := current_setting('lock_timeout');
    begin
      loop
        patience := least(patience + 50, 1500);
        begin
          perform set_config('lock_timeout', patience::text, true);
          lock table ${sql.raw(BUSY_TABLES)};
          exit;
        exception when lock_not_available or deadlock_detected then
          perform pg_sleep(patience / 1000.0);
        end;
      end loop;
      perform set_config('lock_timeout', usual, true);
    end $$`.execute(tx);
}
