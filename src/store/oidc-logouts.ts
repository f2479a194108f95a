import { batches } from './batches.js';
import type { Db } from './database.js';
import type { Tables } from './tables.js';

export type LogoutDelivery = Tables['oidc_logouts'];

export async function queueLogouts(tx: Db, deliveries: LogoutDelivery[]): Promise<void> {
  for (const batch of batches(deliveries)) await tx.insertInto('oidc_logouts').values(batch).execute();
}

/** The next deliveries, due or not, to any but these clients. */
export function nextLogouts(db: Db, exceptTo: string[], limit: number): Promise<LogoutDelivery[]> {
  const next = db.selectFrom('oidc_logouts').selectAll().orderBy('due_at').limit(limit);
  return (exceptTo.length > 0 ? next.where('client_id', 'not in', exceptTo) : next).execute();
}

/** Moves a delivery on from the attempt count that was read. Of several replicas, one gets true. */
export async function rescheduleLogout(
  db: Db,
  { id, attempts }: LogoutDelivery,
  next: Pick<LogoutDelivery, 'attempts' | 'due_at'>,
): Promise<boolean> {
  const query = db.updateTable('oidc_logouts').set(next).where('id', '=', id).where('attempts', '=', attempts);
  return (await query.executeTakeFirst()).numUpdatedRows > 0;
}

export async function dequeueLogout(db: Db, id: string): Promise<void> {
  await db.deleteFrom('oidc_logouts').where('id', '=', id).execute();
}

export async function saveDeletedClient(tx: Db, row: Tables['oidc_deleted_clients']): Promise<void> {
  await tx
    .insertInto('oidc_deleted_clients')
    .values(row)
    .onConflict((conflict) => conflict.column('id').doUpdateSet(row))
    .execute();
}

export const findDeletedClient = (db: Db, id: string) =>
  db.selectFrom('oidc_deleted_clients').selectAll().where('id', '=', id).executeTakeFirst();
