import type { Core } from '../core.js';
import { mirror } from '../store/mirror.js';
import { allRemovals, type Removal } from '../store/removals.js';

export interface Removals {
  pending(): Removal[];
  /** Whether the sessions of this provider, or of this user, are being deleted. */
  cover(provider: string | null | undefined, userId: string | null | undefined): boolean;
  /** The same, but it asks the store before it says yes, since another process may just have finished. */
  stillCover(provider: string | null, userId: string): Promise<boolean>;
}

export function followRemovals({ db, feed }: Core): Removals {
  let pending: Removal[] = [];
  mirror(feed, 'removals', async () => {
    pending = await allRemovals(db);
  });
  const cover: Removals['cover'] = (provider, userId) =>
    pending.some(({ kind, id }) => id === (kind === 'provider' ? provider : userId));
  return {
    pending: () => pending,
    cover,
    async stillCover(provider, userId) {
      if (cover(provider, userId)) await feed.refresh();
      return cover(provider, userId);
    },
  };
}
