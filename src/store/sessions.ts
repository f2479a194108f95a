import { sql } from 'kysely';
import { withoutEmpty } from '../base/json.js';
import { type Page, type PageQuery, readCursor, toPage } from '../base/paging.js';
import { BATCH, batches } from './batches.js';
import type { Db } from './database.js';
import type { Facts } from './identities.js';
import { prepared } from './prepared.js';
import { nextWindow, scan } from './scan.js';
import type { Tables } from './tables.js';
import { StaleRead } from './transactions.js';
import { searchUsers } from './user-search.js';
import { selectUsers, toUser, type User } from './users.js';

export type Session = Tables['sessions'];

/** Which sessions: all that have every value given. */
export type SessionFilter = Partial<
  Record<'id' | 'user_id' | 'provider' | 'upstream_sub' | 'upstream_sid' | 'recheck_id', string>
>;

export async function insertSession(tx: Db, session: Session): Promise<void> {
  await tx.insertInto('sessions').values(session).execute();
}

const selectSession = prepared((db, id: string, now: number) =>
  db.selectFrom('sessions').selectAll().where('id', '=', id).where('ends_at', '>', now),
);

export const findSession = async (db: Db, id: string, now: number): Promise<Session | undefined> =>
  (await selectSession(db, id, now))[0];

export interface Owner {
  user: User;
  /** Of the identity that the session came through, unless that has been disconnected. */
  facts?: Facts;
  /** When the provider last confirmed the facts. */
  factsAt: number;
}

const selectOwner = prepared((db, provider: string, subject: string, userId: string) =>
  selectUsers(db)
    .leftJoin('identities', (join) =>
      join.onRef('identities.user_id', '=', 'users.id').on('provider', '=', provider).on('subject', '=', subject),
    )
    .select(['identities.facts', 'identities.last_login_at as facts_at', 'identities.checked_at'])
    .where('users.id', '=', userId),
);

export async function findOwner(db: Db, { user_id, provider, subject }: Session): Promise<Owner | undefined> {
  const [row] = await selectOwner(db, provider ?? '', subject ?? '', user_id ?? '');
  return (
    row && {
      user: toUser(row),
      facts: row.facts ? JSON.parse(row.facts) : undefined,
      factsAt: row.checked_at ?? row.facts_at ?? 0,
    }
  );
}

/** Only ever updates, so a slow request cannot bring back a session that has ended. */
export async function updateSession(db: Db, id: string, columns: Partial<Session>): Promise<boolean> {
  return (await db.updateTable('sessions').set(columns).where('id', '=', id).executeTakeFirst()).numUpdatedRows > 0;
}

/** Locks the row until the commit, unless the session has ended. */
export async function holdSession(tx: Db, { id, kind }: Session): Promise<void> {
  if (!(await updateSession(tx, id, { kind }))) throw new StaleRead();
}

export async function markReplaced(tx: Db, userId: string, oldId: string, newId: string): Promise<boolean> {
  const { numUpdatedRows } = await tx
    .updateTable('sessions')
    .set({ replaced_by: newId })
    .where('user_id', '=', userId)
    .where((row) => row.or([row('id', '=', oldId), row('replaced_by', '=', oldId)]))
    .executeTakeFirst();
  return numUpdatedRows > 0;
}

const ENDED_COLUMNS = [
  'id',
  'recheck_id',
  'user_id',
  'ends_at',
  'replaced_by',
  'browser_id',
  'first_session_id',
] as const;
export type EndedSession = Pick<Session, (typeof ENDED_COLUMNS)[number]>;

const idsOf = (rows: { id: string }[]) => rows.map(({ id }) => id);

/** The ids of one batch of the sessions that match. */
export async function someSessions(db: Db, filter: SessionFilter): Promise<string[]> {
  if (!Object.values(filter).some(Boolean)) throw new Error('an empty filter would end every session');
  const query = db
    .selectFrom('sessions')
    .select('id')
    .where((row) => row.and(withoutEmpty(filter)));
  return idsOf(await query.limit(BATCH).execute());
}

export async function countSessions(db: Db, userId: string): Promise<number> {
  const query = db.selectFrom('sessions').select(sql<number>`count(*)`.as('count')).where('user_id', '=', userId);
  return (await query.executeTakeFirstOrThrow()).count;
}

export async function deleteSessionsById(tx: Db, ids: string[]): Promise<EndedSession[]> {
  const deletion = tx.deleteFrom('sessions').returning(ENDED_COLUMNS);
  const ended: EndedSession[] = [];
  for (const batch of batches(ids)) ended.push(...(await deletion.where('id', 'in', batch).execute()));
  return ended;
}

export async function deleteSessions(tx: Db, filter: SessionFilter): Promise<EndedSession[]> {
  const ended: EndedSession[] = [];
  // Even after a short batch: PostgreSQL may have waited for a transaction that held one of these and opened another.
  for (;;) {
    const ids = await someSessions(tx, filter);
    ended.push(...(await deleteSessionsById(tx, ids)));
    if (ids.length === 0 || filter.id) return ended;
  }
}

/** The other sessions of these sessions' browsers: those that they replaced, and those opened at the same moment. */
export async function deleteRestOfBrowser(tx: Db, sessions: EndedSession[]): Promise<EndedSession[]> {
  const deletion = tx.deleteFrom('sessions').returning(ENDED_COLUMNS);
  const ended: EndedSession[] = [];
  const browsers = sessions.flatMap(({ browser_id, replaced_by }) => (browser_id && !replaced_by ? [browser_id] : []));
  for (const batch of batches(browsers)) ended.push(...(await deletion.where('browser_id', 'in', batch).execute()));
  // A session that 0.1.0 opened has no `browser_id`.
  for (const batch of batches(idsOf(sessions.concat(ended))))
    ended.push(...(await deletion.where('replaced_by', 'in', batch).execute()));
  return ended;
}

/** The ids of a subject's sessions whose ID token had no `sid`. */
export async function unnamedSessions(db: Db, provider: string, subject: string): Promise<string[]> {
  const rows = await db
    .selectFrom('sessions')
    .select('id')
    .where('provider', '=', provider)
    .where('upstream_sub', '=', subject)
    .where('upstream_sid', 'is', null)
    .execute();
  return idsOf(rows);
}

/** A provider's sessions among the batch that follows the id `after`, and where the next batch begins if there is one. */
export async function someSessionsOfProvider(db: Db, provider: string, after: string) {
  const { condition, end } = await nextWindow(db, { table: 'sessions', key: ['id'], after: [after] }, BATCH);
  const rows = await db.selectFrom('sessions').select('id').where(condition).where('provider', '=', provider).execute();
  return { ids: idsOf(rows), next: end?.[0] };
}

/**
 * The sessions that end now that these users have lost a provider: those that came through it and, for a user who has
 * no identity left, those that had disconnected their own.
 */
export async function orphanedSessions(db: Db, provider: string, userIds: string[]): Promise<string[]> {
  const isLinked = sql`exists (select 1 from identities where identities.user_id = sessions.user_id)`;
  const query = db
    .selectFrom('sessions')
    .select('id')
    .where(sql<boolean>`(provider = ${provider} or (provider is null and not ${isLinked}))`);
  const ids: string[] = [];
  for (const batch of batches(userIds)) ids.push(...idsOf(await query.where('user_id', 'in', batch).execute()));
  return ids;
}

/** `q` is a search for users. */
export async function listSessions(
  db: Db,
  { q, limit, cursor, user_id }: PageQuery & { user_id?: string },
  now: number,
): Promise<Page<Session & { username: string | null }>> {
  let query = db
    .selectFrom('sessions')
    .leftJoin('users', 'users.id', 'sessions.user_id')
    .selectAll('sessions')
    .select('users.username')
    .where('ends_at', '>', now)
    .where('replaced_by', 'is', null);
  const [after] = readCursor(cursor);
  const search = q ? await searchUsers(db, 'sessions.user_id', q) : undefined;
  if (search) query = query.where(search.condition);
  const within = user_id ? sql<boolean>`sessions.user_id = ${user_id}` : undefined;
  const rows =
    search?.isNarrow && !within
      ? await query
          .where('sessions.id', '>', after)
          .orderBy('sessions.id')
          .limit(limit + 1)
          .execute()
      : await scan(db, query, { table: 'sessions', key: ['id'], within, after: [after], limit: limit + 1 });
  return toPage(
    rows,
    limit,
    (row) => [row.id],
    (row) => row,
  );
}
