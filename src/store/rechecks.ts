// One row for each login whose user is checked again. It names no user, so that it can be revoked after they are deleted.
import { batches } from './batches.js';
import type { Db } from './database.js';
import { prepared } from './prepared.js';
import type { Tables } from './tables.js';

export type Recheck = Tables['rechecks'];

export async function insertRecheck(tx: Db, row: Recheck): Promise<void> {
  await tx.insertInto('rechecks').values(row).execute();
}

const selectRecheck = prepared((db, id: string) => db.selectFrom('rechecks').selectAll().where('id', '=', id));

export const findRecheck = async (db: Db, id: string): Promise<Recheck | undefined> => (await selectRecheck(db, id))[0];

/** Changes a row only while it has the values in `expected`, and says whether it did. */
export async function updateRecheck(db: Db, expected: Partial<Recheck> & { id: string }, columns: Partial<Recheck>) {
  const update = db.updateTable('rechecks').set(columns);
  return (await update.where((row) => row.and(expected)).executeTakeFirst()).numUpdatedRows > 0;
}

/** Has upkeep look whether anything still rests on the tokens of these ended sessions or grants. */
export async function reviewRechecks(tx: Db, ended: { recheck_id: string | null }[]): Promise<void> {
  const ids = [...new Set(ended.flatMap(({ recheck_id }) => recheck_id ?? []))].sort();
  for (const batch of batches(ids)) {
    await tx
      .updateTable('rechecks')
      // A new value each time, so that a review which is under way does not put this one off.
      .set((row) => ({
        review_at: row
          .case()
          .when('review_at', '>', 0)
          .then(0)
          .else(row('review_at', '-', 1))
          .end()
          .$castTo<number>(),
      }))
      .where('id', 'in', batch)
      .execute();
  }
}

export const rechecksToReview = (db: Db, now: number, limit: number): Promise<Recheck[]> =>
  db.selectFrom('rechecks').selectAll().where('review_at', '<=', now).orderBy('review_at').limit(limit).execute();

/** When the last session or grant that rests on it ends. It is 0 if there is none. */
export async function lastEndOf(db: Db, id: string): Promise<number> {
  let last = 0;
  for (const table of ['sessions', 'oidc_grants'] as const) {
    const ends = db.selectFrom(table).select('ends_at').where('recheck_id', '=', id);
    last = Math.max(last, (await ends.orderBy('ends_at', 'desc').limit(1).executeTakeFirst())?.ends_at ?? 0);
  }
  return last;
}

/** Gives the row to exactly one caller, unless a check has taken it since it was read. */
export const takeRecheck = (db: Db, { id, locked_at }: Recheck): Promise<Recheck | undefined> =>
  db.deleteFrom('rechecks').where('id', '=', id).where('locked_at', '=', locked_at).returningAll().executeTakeFirst();

export const hasFamily = async (db: Db, family: string): Promise<boolean> =>
  !!(await db.selectFrom('rechecks').select('id').where('family', '=', family).limit(1).executeTakeFirst());
