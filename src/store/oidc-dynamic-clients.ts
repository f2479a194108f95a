// Clients that registered themselves, and those with a metadata document that a user has approved.
import { BATCH } from './batches.js';
import type { Db } from './database.js';
import type { Tables } from './tables.js';
import { atomically } from './transactions.js';

export type DynamicClientRow = Tables['oidc_dynamic_clients'];

export const findDynamicClientRow = (db: Db, id: string, now: number): Promise<DynamicClientRow | undefined> =>
  db
    .selectFrom('oidc_dynamic_clients')
    .selectAll()
    .where('id', '=', id)
    .where('expires_at', '>', now)
    .executeTakeFirst();

/** Its expiry never moves back, since another user's grant may reach that far. */
export async function saveDynamicClientRow(tx: Db, row: DynamicClientRow): Promise<void> {
  const stored = 'oidc_dynamic_clients.expires_at';
  await tx
    .insertInto('oidc_dynamic_clients')
    .values(row)
    .onConflict((conflict) =>
      conflict.column('id').doUpdateSet((old) => ({
        ...row,
        approved_by: old.fn.coalesce('oidc_dynamic_clients.approved_by', old.val(row.approved_by)),
        expires_at: old
          .case()
          .when(stored, '>', row.expires_at)
          .then(old.ref(stored))
          .else(old.val(row.expires_at))
          .end(),
      })),
    )
    .execute();
}

/** Deletes the oldest of those that no user has approved, beyond the newest `kept`. */
export async function trimUnapprovedClients(tx: Db, kept: number): Promise<void> {
  const oldest = tx
    .selectFrom('oidc_dynamic_clients')
    .select('id')
    .where('approved', '=', 0)
    .orderBy('expires_at', 'desc')
    .limit(BATCH)
    .offset(kept);
  await tx.deleteFrom('oidc_dynamic_clients').where('id', 'in', oldest).where('approved', '=', 0).execute();
}

/** Of the clients that this user approved first and that hold no grant, deletes all but the `kept` most recently used. */
export async function trimIdleClients(tx: Db, userId: string, kept: number): Promise<void> {
  const grants = tx.selectFrom('oidc_grants').select('oidc_grants.id');
  const idlest = tx
    .selectFrom('oidc_dynamic_clients')
    .select('id')
    .where('approved_by', '=', userId)
    .where(({ not, exists, ref }) => not(exists(grants.where('client_id', '=', ref('oidc_dynamic_clients.id')))))
    .orderBy('expires_at', 'desc')
    .limit(BATCH)
    .offset(kept);
  const deletion = tx.deleteFrom('oidc_dynamic_clients').where('id', 'in', idlest);
  await deleteConsentsOf(tx, await deletion.returning('id').execute());
}

async function deleteConsentsOf(tx: Db, clients: { id: string }[]): Promise<void> {
  const ids = clients.map(({ id }) => id);
  if (ids.length > 0) await tx.deleteFrom('oidc_consents').where('client_id', 'in', ids).execute();
}

/** Their grants have ended long before. Their consents go with them. */
export async function sweepDynamicClients(db: Db, now: number): Promise<void> {
  const expired = db.selectFrom('oidc_dynamic_clients').select('id').where('expires_at', '<', now).limit(BATCH);
  for (let found = await expired.execute(); found.length > 0; found = await expired.execute()) {
    const ids = found.map(({ id }) => id);
    await atomically(db, async (tx) => {
      const deletion = tx.deleteFrom('oidc_dynamic_clients').where('id', 'in', ids).where('expires_at', '<', now);
      await deleteConsentsOf(tx, await deletion.returning('id').execute());
    });
  }
}
