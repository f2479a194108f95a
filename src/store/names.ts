// Who holds each username, by its keyed hash: `user`, `workload`, or a deleted user's identity hashes, space-separated.
import type { Db } from './database.js';
import { StaleRead } from './transactions.js';

export async function nameHolder(db: Db, hash: string): Promise<string | undefined> {
  return (await db.selectFrom('names').select('holder').where('hash', '=', hash).executeTakeFirst())?.holder;
}

/** Passes a name on, unless someone other than `from` has taken it meanwhile. */
export async function passName(tx: Db, hash: string, from: string | undefined, holder: string): Promise<void> {
  const { numInsertedOrUpdatedRows } = await tx
    .insertInto('names')
    .values({ hash, holder })
    .onConflict((conflict) =>
      conflict
        .column('hash')
        .doUpdateSet({ holder })
        .where('names.holder', '=', from ?? '-'),
    )
    .executeTakeFirst();
  if (!numInsertedOrUpdatedRows) throw new StaleRead();
}

export async function releaseName(tx: Db, hash: string): Promise<void> {
  await tx.deleteFrom('names').where('hash', '=', hash).execute();
}
