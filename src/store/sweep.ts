import { sql } from 'kysely';
import { firstIdAt } from '../base/random.js';
import { DAY, HOUR } from '../base/time.js';
import { BATCH } from './batches.js';
import type { Db } from './database.js';
import { sweepDynamicClients } from './oidc-dynamic-clients.js';
import type { Tables } from './tables.js';

/** Deletes what has expired, in batches that never hold a lock or the event loop for long. */
export async function sweep(db: Db, now: number, auditRetention: number): Promise<void> {
  const expired: [table: keyof Tables, key: string, column: string, before: number | string][] = [
    ['sessions', 'id', 'ends_at', now],
    ['changes', 'seq', 'expires_at', now],
    ['test_logins', 'id', 'expires_at', now],
    ['handoffs', 'hash', 'expires_at', now],
    ['tickets', 'hash', 'expires_at', now],
    // These stay a little longer, so that a late user is told "expired" and not "unknown".
    ['pending_logins', 'hash', 'expires_at', now - HOUR],
    ['device_grants', 'hash', 'expires_at', now - HOUR],
    ['oidc_device_grants', 'hash', 'expires_at', now - HOUR],
    ['oidc_requests', 'hash', 'expires_at', now],
    ['oidc_grants', 'id', 'ends_at', now],
    ['oidc_logouts', 'id', 'due_at', now - HOUR],
    ['oidc_deleted_clients', 'id', 'expires_at', now],
    ['api_keys', 'id', 'expires_at', now - 30 * DAY],
    ['audit', 'id', 'id', firstIdAt(now - auditRetention)],
  ];
  for (const [name, key, column, before] of expired) {
    const table = sql.table(name);
    const batch = sql`select ${sql.ref(key)} from ${table} where ${sql.ref(column)} < ${before} limit ${BATCH}`;
    const deletion = sql`delete from ${table} where ${sql.ref(key)} in (${batch})`;
    while (Number((await deletion.execute(db)).numAffectedRows) === BATCH);
  }
  await sweepDynamicClients(db, now);
}
