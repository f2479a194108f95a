// Grants to clients, with their codes and refresh tokens.
import { BATCH, batches } from './batches.js';
import type { Db } from './database.js';
import type { Tables } from './tables.js';

export type ClientGrant = Tables['oidc_grants'];
export type Code = Tables['oidc_codes'];

/** Which grants: all that have every value given. `null` asks for an empty column. */
export type GrantFilter = Partial<
  Pick<
    ClientGrant,
    | 'id'
    | 'kind'
    | 'user_id'
    | 'client_id'
    | 'resource_id'
    | 'provider'
    | 'upstream_sub'
    | 'upstream_sid'
    | 'recheck_id'
  >
>;

export async function insertGrant(tx: Db, grant: ClientGrant): Promise<void> {
  await tx.insertInto('oidc_grants').values(grant).execute();
}

export const findGrant = (db: Db, id: string, now: number): Promise<ClientGrant | undefined> =>
  db.selectFrom('oidc_grants').selectAll().where('id', '=', id).where('ends_at', '>', now).executeTakeFirst();

/** Those that their clients have collected, oldest first. */
export const grantsOfUser = (db: Db, userId: string, now: number): Promise<ClientGrant[]> =>
  db
    .selectFrom('oidc_grants')
    .selectAll()
    .where('user_id', '=', userId)
    .where('ends_at', '>', now)
    .where('last_used_at', 'is not', null)
    .orderBy('id')
    .execute();

/** False if the grant has ended. Neither time moves back, since tokens may already reach that far. */
export async function markGrantUsed(tx: Db, id: string, now: number, ends: Record<'ends_at' | 'used_until', number>) {
  const { numUpdatedRows } = await tx
    .updateTable('oidc_grants')
    .set((row) => {
      const later = (column: keyof typeof ends) =>
        row.case().when(column, '>', ends[column]).then(row.ref(column)).else(row.val(ends[column])).end();
      return { last_used_at: now, ends_at: later('ends_at'), used_until: later('used_until') };
    })
    .where('id', '=', id)
    .executeTakeFirst();
  return numUpdatedRows > 0;
}

function matching(db: Db, filter: GrantFilter) {
  const conditions = Object.entries(filter).filter(([, value]) => value !== undefined);
  if (!conditions.some(([, value]) => value)) throw new Error('an empty filter would end every grant');
  return db
    .selectFrom('oidc_grants')
    .select('id')
    .where((row) => row.and(Object.fromEntries(conditions)));
}

export const hasManyGrants = async (db: Db, filter: GrantFilter): Promise<boolean> =>
  (
    await matching(db, filter)
      .limit(BATCH + 1)
      .execute()
  ).length > BATCH;

export function deleteGrants(tx: Db, filter: GrantFilter, limit?: number): Promise<ClientGrant[]> {
  const ids = limit ? matching(tx, filter).limit(limit) : matching(tx, filter);
  return tx.deleteFrom('oidc_grants').where('id', 'in', ids).returningAll().execute();
}

export async function deleteGrantsOfSignIns(tx: Db, signIns: string[], kinds: ClientGrant['kind'][]) {
  const ended: ClientGrant[] = [];
  const deletion = tx.deleteFrom('oidc_grants').where('kind', 'in', kinds).returningAll();
  for (const batch of batches(signIns)) ended.push(...(await deletion.where('sign_in', 'in', batch).execute()));
  return ended;
}

export async function insertCode(tx: Db, code: Code): Promise<void> {
  await tx.insertInto('oidc_codes').values(code).execute();
}

export const findCode = (db: Db, hash: string): Promise<Code | undefined> =>
  db.selectFrom('oidc_codes').selectAll().where('hash', '=', hash).executeTakeFirst();

/** True for exactly one caller. */
export async function spendCode(tx: Db, hash: string): Promise<boolean> {
  const query = tx.updateTable('oidc_codes').set({ used: 1 }).where('hash', '=', hash).where('used', '=', 0);
  return (await query.executeTakeFirst()).numUpdatedRows > 0;
}

export async function insertGrantRefreshToken(tx: Db, hash: string, grantId: string): Promise<void> {
  await tx.insertInto('oidc_refresh_tokens').values({ hash, grant_id: grantId, used_at: null }).execute();
}

export const findGrantRefreshToken = (db: Db, hash: string) =>
  db.selectFrom('oidc_refresh_tokens').selectAll().where('hash', '=', hash).executeTakeFirst();

/** True for exactly one caller. */
export async function spendGrantRefreshToken(tx: Db, hash: string, now: number): Promise<boolean> {
  const query = tx.updateTable('oidc_refresh_tokens').set({ used_at: now }).where('hash', '=', hash);
  return (await query.where('used_at', 'is', null).executeTakeFirst()).numUpdatedRows > 0;
}
