import { batches } from './batches.js';
import type { Db } from './database.js';
import type { Tables } from './tables.js';

export type LogoutDelivery = Tables['oidc_logouts'];

export async function queueLogouts(tx: Db, deliveries: LogoutDelivery[]): Promise<void> {
  for (const batch of batches(deliveries)) await tx.insertInto('oidc_logouts').values(batch).execute();
}

export const dueLogouts = (db: Db, now: number, limit: number): Promise<LogoutDelivery[]> =>
  db.selectFrom('oidc_logouts').selectAll().where('due_at', '<=', now).orderBy('due_at').limit(limit).execute();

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
