// A large deletion is recorded in one short transaction, which denies access at once, and then done in batches.
// Any process may carry it on, so a crash only delays it.

import type { Core } from '../core.js';
import type { Db } from '../store/database.js';
import { announce } from '../store/feed.js';
import { allRemovals, deleteRemoval, holdRemoval, insertRemoval, type Removal } from '../store/removals.js';
import { atomically } from '../store/transactions.js';

export async function beginRemoval(core: Core, tx: Db, removal: Removal): Promise<void> {
  await insertRemoval(tx, removal);
  await announce(core, tx, 'removals');
}

/**
 * Runs `batch` in one transaction after another until it says that nothing is left, and `finish` together with the last.
 * Each looks first whether the removal still stands, since the id may be in use again once another process has finished.
 */
export async function runRemoval(
  core: Core,
  { kind, id }: Pick<Removal, 'kind' | 'id'>,
  batch: (tx: Db) => Promise<boolean>,
  finish?: (tx: Db, removal: Removal) => Promise<void>,
): Promise<void> {
  async function step(tx: Db): Promise<boolean> {
    const removal = await holdRemoval(tx, kind, id);
    if (!removal) return false;
    if (await batch(tx)) return true;
    await finish?.(tx, removal);
    await deleteRemoval(tx, removal);
    await announce(core, tx, 'removals');
    return false;
  }
  // Most calls find nothing to do, and then write nothing.
  if (!(await allRemovals(core.db)).some((removal) => removal.kind === kind && removal.id === id)) return;
  while (await atomically(core.db, step));
}
