// Grants to clients, with their codes and refresh tokens.
import { sql } from 'kysely';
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

/** How many grants a user has at each client, most first. */
export const grantCounts = (db: Db, userId: string) =>
  db
    .selectFrom('oidc_grants')
    .select(({ fn }) => ['client_id', fn.countAll<number>().as('count')])
    .where('user_id', '=', userId)
    .groupBy('client_id')
    .orderBy('count', 'desc')
    .execute();

/** The grants of one user at one client that would end soonest. Those opened after `spareAfter` come last. */
export const idlestGrants = (db: Db, userId: string, clientId: string, spareAfter: number, limit: number) =>
  db
    .selectFrom('oidc_grants')
    .select('id')
    .where('user_id', '=', userId)
    .where('client_id', '=', clientId)
    .orderBy((row) => row('created_at', '>', spareAfter))
    .orderBy('ends_at')
    .limit(limit)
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

/** The counterpart of `orphanedSessions`, as offline and device grants outlast their session. */
export async function deleteOrphanedGrants(tx: Db, provider: string, userIds: string[]): Promise<ClientGrant[]> {
  const isLinked = sql`exists (select 1 from identities where identities.user_id = oidc_grants.user_id)`;
  const deletion = tx
    .deleteFrom('oidc_grants')
    .where(sql<boolean>`(provider = ${provider} or (provider is null and not ${isLinked}))`)
    .returningAll();
  const ended: ClientGrant[] = [];
  for (const batch of batches(userIds)) ended.push(...(await deletion.where('user_id', 'in', batch).execute()));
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

export async function forgetUsedRefreshTokens(tx: Db, grantId: string, usedBefore: number): Promise<void> {
  await tx
    .deleteFrom('oidc_refresh_tokens')
    .where('grant_id', '=', grantId)
    .where('used_at', '<', usedBefore)
    .execute();
}
