import { existsSync } from 'node:fs';
import { Kysely, sql } from 'kysely';
import type { Location } from './database.js';

/** Looks without creating anything. A server that does not answer counts, so that opening it says what is wrong. */
export async function storeExists(location: Location): Promise<boolean> {
  if (location.kind === 'sqlite') return existsSync(location.path);
  const { postgresDialect } = await import('./postgres.js');
  const db = new Kysely<unknown>({ dialect: postgresDialect(location.url, { connections: 1 }) });
  try {
    const { rows } = await sql<{ found: boolean }>`select to_regclass('meta') is not null as found`.execute(db);
    return rows[0]?.found ?? true;
  } catch {
    return true;
  } finally {
    await db.destroy();
  }
}
