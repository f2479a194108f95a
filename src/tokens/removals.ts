// While a provider's or a user's sessions are being deleted in batches, all of them count as ended.
import { HOUR } from '../base/time.js';
import type { Core } from '../core.js';
import type { Db } from '../store/database.js';
import { mirror } from '../store/mirror.js';
import { allRemovals, type Removal } from '../store/removals.js';

export interface Removals {
  pending(): Removal[];
  /** Whether the sessions of this provider, or of this user, are being deleted. */
  cover(provider: string | null | undefined, userId: string | null | undefined): boolean;
}

/** Tells every replica to read the removals again. */
export const announceRemovals = ({ feed, clock }: Core, tx: Db): Promise<void> =>
  feed.publish(tx, [{ kind: 'removals', target: '', value: 0, expires_at: clock() + HOUR }]);

export function followRemovals({ db, feed }: Core): Removals {
  let pending: Removal[] = [];
  mirror(feed, 'removals', async () => {
    pending = await allRemovals(db);
  });
  return {
    pending: () => pending,
    cover: (provider, userId) => pending.some(({ kind, id }) => id === (kind === 'provider' ? provider : userId)),
  };
}
