import type { Db } from './database.js';
import type { Tables } from './tables.js';

export type Consent = Tables['oidc_consents'];
export type ConsentFilter = Partial<Pick<Consent, 'user_id' | 'client_id' | 'resource_id'>>;

export const findConsents = (db: Db, filter: ConsentFilter & Pick<Consent, 'user_id'>): Promise<Consent[]> =>
  db
    .selectFrom('oidc_consents')
    .selectAll()
    .where((row) => row.and(filter))
    .orderBy('client_id')
    .orderBy('resource_id')
    .execute();

export async function saveConsent(tx: Db, consent: Consent): Promise<void> {
  await tx
    .insertInto('oidc_consents')
    .values(consent)
    .onConflict((conflict) => conflict.columns(['user_id', 'client_id', 'resource_id']).doUpdateSet(consent))
    .execute();
}

/** Gives how many there were. `limit` counts users. */
export async function deleteConsents(tx: Db, filter: ConsentFilter, limit?: number): Promise<number> {
  if (!Object.values(filter).some(Boolean)) throw new Error('an empty filter would delete every consent');
  const users = tx
    .selectFrom('oidc_consents')
    .select('user_id')
    .where((row) => row.and(filter));
  const all = tx.deleteFrom('oidc_consents').where((row) => row.and(filter));
  const deletion = limit ? all.where('user_id', 'in', users.limit(limit)) : all;
  return Number((await deletion.executeTakeFirst()).numDeletedRows);
}
