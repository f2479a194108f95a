import type { Db } from '../store/database.js';
import { retryOnRace, transaction } from '../store/transactions.js';

/** Who makes a change. */
export interface Actor {
  /** For the audit log: a user's id, `admin-token`, `console-link` or `cli`. */
  id: string;
  /**
   * Throws unless the actor still has the right to act. The result locks the rows that this rests on until the commit.
   * It is absent where the right cannot be withdrawn while the process runs.
   */
  authorize?(): Promise<(tx: Db) => Promise<void>>;
}

/** A transaction that commits only while its actor has the right to act. It throws `StaleRead` if that has changed. */
export async function transactionAs<Result>(db: Db, actor: Actor, work: (tx: Db) => Promise<Result>): Promise<Result> {
  const hold = await actor.authorize?.();
  return transaction(db, async (tx) => {
    await hold?.(tx);
    return work(tx);
  });
}

/** Like `transactionAs`, for work that reads for itself and so can be repeated after a race. */
export const writeAs = <Result>(db: Db, actor: Actor, work: (tx: Db) => Promise<Result>): Promise<Result> =>
  retryOnRace(() => transactionAs(db, actor, work));
