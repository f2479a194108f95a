import { sql } from 'kysely';
import { type Page, type PageQuery, readCursor, toPage } from '../base/paging.js';
import type { Db } from './database.js';
import { contains } from './matching.js';
import type { ClientGrant } from './oidc-grants.js';
import { scan } from './scan.js';

/** The live grants that their clients have collected. */
const liveGrants = (db: Db, now: number) =>
  db
    .selectFrom('oidc_grants')
    .innerJoin('users', 'users.id', 'oidc_grants.user_id')
    .selectAll('oidc_grants')
    .select('users.username')
    .where('ends_at', '>', now)
    .where('last_used_at', 'is not', null);

export const findListedGrant = (db: Db, id: string, now: number) =>
  liveGrants(db, now).where('oidc_grants.id', '=', id).executeTakeFirst();

/** Oldest first. */
export async function listGrants(
  db: Db,
  { q, limit, cursor, user_id, client_id }: PageQuery & { user_id?: string; client_id?: string },
  now: number,
): Promise<Page<ClientGrant & { username: string }>> {
  const [after] = readCursor(cursor);
  const ofClient = client_id ? sql<boolean>`oidc_grants.client_id = ${client_id}` : undefined;
  const live = q
    ? liveGrants(db, now).where(({ or }) => or([contains('users.username', q), contains('oidc_grants.client_id', q)]))
    : liveGrants(db, now);
  // The empty text keeps SQLite from the client's index, through which it would read the grants of all its users.
  const rows = user_id
    ? await (client_id ? live.where(sql<boolean>`oidc_grants.client_id || '' = ${client_id}`) : live)
        .where('user_id', '=', user_id)
        .where('oidc_grants.id', '>', after)
        .orderBy('oidc_grants.id')
        .limit(limit + 1)
        .execute()
    : await scan(db, live, { table: 'oidc_grants', key: ['id'], within: ofClient, after: [after], limit: limit + 1 });
  return toPage(
    rows,
    limit,
    (row) => [row.id],
    (row) => row,
  );
}
