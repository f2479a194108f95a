import { sql } from 'kysely';
import { type PageQuery, readCursor, toPage } from '../base/paging.js';
import { BATCH } from './batches.js';
import type { Db } from './database.js';
import { contains } from './matching.js';
import { scan } from './scan.js';
import type { Team } from './users.js';

export async function saveTeam(tx: Db, team: Team, now: number): Promise<void> {
  await tx
    .insertInto('teams')
    .values({ ...team, created_at: now })
    .onConflict((conflict) => conflict.column('id').doUpdateSet({ name: team.name }))
    .execute();
}

/** Takes one batch of members out of a team, and gives how many. */
export async function removeSomeMembers(tx: Db, id: string): Promise<number> {
  const members = tx.selectFrom('users').select('id').where('team_id', '=', id).limit(BATCH);
  const update = tx.updateTable('users').set({ team_id: null }).where('id', 'in', members);
  return Number((await update.executeTakeFirst()).numUpdatedRows);
}

export const findTeam = (db: Db, id: string): Promise<Team | undefined> =>
  db.selectFrom('teams').select(['id', 'name']).where('id', '=', id).executeTakeFirst();

export async function deleteTeam(db: Db, id: string): Promise<boolean> {
  return (await db.deleteFrom('teams').where('id', '=', id).executeTakeFirst()).numDeletedRows > 0;
}

export async function listTeams(db: Db, { q, limit, cursor }: PageQuery) {
  let query = db
    .selectFrom('teams')
    .selectAll()
    .select(sql<number>`(select count(*) from users where users.team_id = teams.id)`.as('members'));
  if (q) query = query.where(({ or }) => or([contains('id', q), contains('name', q)]));
  const rows = await scan(db, query, { table: 'teams', key: ['id'], after: [readCursor(cursor)[0]], limit: limit + 1 });
  return toPage(
    rows,
    limit,
    (row) => [row.id],
    (row) => row,
  );
}
