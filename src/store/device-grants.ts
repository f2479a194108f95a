import type { Db } from './database.js';
import type { Tables } from './tables.js';

export type DeviceTable = 'device_grants' | 'oidc_device_grants';

/** Only the request of a client of the OpenID provider has the further columns. */
export type DeviceGrant = Tables['device_grants'] & Partial<Tables['oidc_device_grants']>;

export async function insertDeviceGrant(db: Db, table: DeviceTable, grant: DeviceGrant): Promise<void> {
  await db.insertInto(table).values(grant).execute();
}

export const findDeviceGrant = (
  db: Db,
  table: DeviceTable,
  by: 'hash' | 'user_code',
  value: string,
): Promise<DeviceGrant | undefined> => db.selectFrom(table).selectAll().where(by, '=', value).executeTakeFirst();

/** False once the user has decided. */
export async function updatePendingGrant(
  db: Db,
  table: DeviceTable,
  hash: string,
  columns: Partial<DeviceGrant>,
): Promise<boolean> {
  const query = db.updateTable(table).set(columns).where('hash', '=', hash).where('status', '=', 'pending');
  return (await query.executeTakeFirst()).numUpdatedRows > 0;
}

/** True for exactly one caller. */
export async function spendDeviceGrant(tx: Db, table: DeviceTable, hash: string): Promise<boolean> {
  return (await tx.deleteFrom(table).where('hash', '=', hash).executeTakeFirst()).numDeletedRows > 0;
}
