import type { Db } from './database.js';
import type { Tables } from './tables.js';

export type DeviceGrant = Tables['device_grants'];

export async function insertDeviceGrant(db: Db, grant: DeviceGrant): Promise<void> {
  await db.insertInto('device_grants').values(grant).execute();
}

export const findDeviceGrant = (db: Db, by: 'hash' | 'user_code', value: string): Promise<DeviceGrant | undefined> =>
  db.selectFrom('device_grants').selectAll().where(by, '=', value).executeTakeFirst();

/** False once the user has decided. */
export async function updatePendingGrant(db: Db, hash: string, columns: Partial<DeviceGrant>): Promise<boolean> {
  const query = db.updateTable('device_grants').set(columns).where('hash', '=', hash).where('status', '=', 'pending');
  return (await query.executeTakeFirst()).numUpdatedRows > 0;
}

/** True for exactly one caller. */
export async function spendDeviceGrant(tx: Db, hash: string): Promise<boolean> {
  return (await tx.deleteFrom('device_grants').where('hash', '=', hash).executeTakeFirst()).numDeletedRows > 0;
}
