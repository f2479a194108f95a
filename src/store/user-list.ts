// Lists and searches users, one page at a time.

import { sql } from 'kysely';
import { type Page, type PageQuery, readCursor, toPage } from '../base/paging.js';
import type { Db } from './database.js';
import { startsWith } from './matching.js';
import { scan } from './scan.js';
import { selectUsers, toTerm, toUser, type User } from './users.js';

/** With literals, since SQLite uses a partial index only for those. */
export const IS_PENDING = sql<boolean>`(users.pending = 1 and users.disabled = 1)`;

export type UserQuery = PageQuery & { pending?: boolean; team?: string };

/** Walks the index of a team's members or of the pending users, and looks each one's search terms up. */
async function listFiltered(db: Db, { q, limit, cursor, pending, team }: UserQuery): Promise<Page<User>> {
  let query = selectUsers(db);
  if (q) {
    const terms = db
      .selectFrom('user_terms')
      .select('term')
      .where(startsWith('term', toTerm(q)));
    query = query.where(sql<boolean>`exists ${terms.where('user_id', '=', sql.ref<string>('users.id'))}`);
  }
  if (pending !== undefined) query = query.where(pending ? IS_PENDING : sql<boolean>`not ${IS_PENDING}`);
  const within = team ? sql<boolean>`users.team_id = ${team}` : pending ? IS_PENDING : undefined;
  const after = [readCursor(cursor)[0]];
  const rows = await scan(db, query, { table: 'users', key: ['username_key'], within, after, limit: limit + 1 });
  return toPage(rows, limit, (row) => [row.username_key], toUser);
}

/** `q` is the start of a username, email address, email domain or name. */
export async function listUsers(db: Db, query: UserQuery): Promise<Page<User>> {
  const { q, limit, cursor, pending, team } = query;
  if (team || pending !== undefined) return listFiltered(db, query);
  const [afterKey, afterId] = readCursor(cursor);
  if (!q) {
    const rows = await selectUsers(db)
      .where('username_key', '>', afterKey)
      .orderBy('username_key')
      .limit(limit + 1)
      .execute();
    return toPage(rows, limit, (row) => [row.username_key], toUser);
  }

  const prefix = toTerm(q);
  // A user with several matching terms is listed under the first.
  const earlierMatch = db
    .selectFrom('user_terms as earlier')
    .select('earlier.term')
    .where(
      sql<boolean>`earlier.user_id = user_terms.user_id and earlier.term < user_terms.term and earlier.term >= ${prefix}`,
    );
  const hits = db
    .selectFrom('user_terms')
    .innerJoin('users', 'users.id', 'user_terms.user_id')
    .leftJoin('teams', 'teams.id', 'users.team_id')
    .selectAll('users')
    .select(['teams.name as team_name', 'user_terms.term'])
    .where(({ not, exists }) => not(exists(earlierMatch)));
  const rows = await scan(db, hits, {
    table: 'user_terms',
    key: ['term', 'user_id'],
    within: sql`user_terms.term < ${`${prefix}\u{10ffff}`}`,
    after: [afterKey.startsWith(prefix) ? afterKey : prefix, afterId],
    limit: limit + 1,
  });
  return toPage(rows, limit, (row) => [row.term, row.id], toUser);
}

export const disabledUsers = (db: Db): Promise<{ id: string; username: string }[]> =>
  db.selectFrom('users').select(['id', 'username']).where('disabled', '=', sql.lit(1)).execute();
