import { sql } from 'kysely';
import { type Page, type PageQuery, readCursor, toPage } from '../base/paging.js';
import { BATCH } from './batches.js';
import type { Db } from './database.js';
import { prepared } from './prepared.js';
import { scan } from './scan.js';
import type { Tables } from './tables.js';
import { searchUsers } from './user-search.js';
import { selectUsers, toUser, type User } from './users.js';

/** What the provider said at the last login, as far as rules and tokens need it. */
export interface Facts {
  email?: string;
  email_verified?: boolean;
  /** The domain that `allowed_domains` is held against. */
  domain?: string;
  tenant?: string;
  /** Without the namespace. */
  groups?: string[];
  claims?: Record<string, unknown>;
}

/** An identity that is linked to a user. */
export type LinkedIdentity = Omit<Tables['identities'], 'facts'> & { facts: Facts };

const toLinkedIdentity = <Row extends Tables['identities']>(row: Row) => ({
  ...row,
  facts: JSON.parse(row.facts) as Facts,
});

const selectByIdentity = prepared((db, provider: string, subject: string) =>
  selectUsers(db)
    .innerJoin('identities', 'identities.user_id', 'users.id')
    .where('provider', '=', provider)
    .where('subject', '=', subject),
);

export const findUserByIdentity = async (db: Db, provider: string, subject: string): Promise<User | undefined> =>
  (await selectByIdentity(db, provider, subject)).map(toUser)[0];

const selectIdentities = prepared((db, userId: string) =>
  db.selectFrom('identities').selectAll().where('user_id', '=', userId).orderBy('provider'),
);

export const identitiesOf = async (db: Db, userId: string): Promise<LinkedIdentity[]> =>
  (await selectIdentities(db, userId)).map(toLinkedIdentity);

export async function insertIdentity(tx: Db, link: LinkedIdentity): Promise<void> {
  await tx
    .insertInto('identities')
    .values({ ...link, facts: JSON.stringify(link.facts) })
    .execute();
}

export async function refreshIdentity(
  tx: Db,
  { provider, subject, facts, last_login_at }: LinkedIdentity,
): Promise<boolean> {
  const { numUpdatedRows } = await tx
    .updateTable('identities')
    .set({ facts: JSON.stringify(facts), last_login_at, checked_at: null })
    .where('provider', '=', provider)
    .where('subject', '=', subject)
    .executeTakeFirst();
  return numUpdatedRows > 0;
}

/** Renews the facts as of `checked_at`, unless a login or another check has brought newer ones between then and `now`. */
export async function confirmIdentity(
  tx: Db,
  { provider, subject, facts }: LinkedIdentity,
  checked_at: number,
  now: number,
) {
  await tx
    .updateTable('identities')
    .set({ facts: JSON.stringify(facts), checked_at })
    .where('provider', '=', provider)
    .where('subject', '=', subject)
    .where(sql<boolean>`coalesce(checked_at, last_login_at, 0) not between ${checked_at + 1} and ${now}`)
    .execute();
}

export async function deleteIdentities(tx: Db, provider: string, userId: string): Promise<void> {
  await tx.deleteFrom('identities').where('provider', '=', provider).where('user_id', '=', userId).execute();
}

/** Deletes one batch of a provider's identities, and gives their users' ids. */
export async function deleteSomeIdentities(tx: Db, provider: string): Promise<string[]> {
  const some = tx.selectFrom('identities').select('subject').where('provider', '=', provider).limit(BATCH);
  const deletion = tx.deleteFrom('identities').where('provider', '=', provider).where('subject', 'in', some);
  return (await deletion.returning('user_id').execute()).map(({ user_id }) => user_id);
}

export async function hasIdentities(db: Db, provider: string): Promise<boolean> {
  return !!(await db
    .selectFrom('identities')
    .select('subject')
    .where('provider', '=', provider)
    .limit(1)
    .executeTakeFirst());
}

/** `q` is a provider's id, or a search for users. */
export async function listIdentities(
  db: Db,
  { q, limit, cursor }: PageQuery,
): Promise<Page<LinkedIdentity & { username: string }>> {
  const after = readCursor(cursor);
  const isProvider = q && (await hasIdentities(db, q));
  const search = q && !isProvider ? await searchUsers(db, 'identities.user_id', q) : undefined;
  let query = db
    .selectFrom('identities')
    .innerJoin('users', 'users.id', 'identities.user_id')
    .selectAll('identities')
    .select('users.username');
  if (search) query = query.where(search.condition);
  const rest = isProvider
    ? query.where('provider', '=', q).where('subject', '>', after[1])
    : query.where(sql<boolean>`(provider, subject) > (${sql.join(after)})`);
  const rows =
    search && !search.isNarrow
      ? await scan(db, query, { table: 'identities', key: ['provider', 'subject'], after, limit: limit + 1 })
      : await rest
          .orderBy('provider')
          .orderBy('subject')
          .limit(limit + 1)
          .execute();
  return toPage(rows, limit, (row) => [row.provider, row.subject], toLinkedIdentity);
}
