// The sessions and grants that are in use here and whose provider has `recheck`. Verifying a token only makes a note.
// Upkeep does the checking, so that no verification waits for the store or a provider.
import { type Clock, SECOND } from '../base/time.js';
import type { Claims } from './claims.js';

const MAX_ENTRIES = 100_000;

export interface Use {
  usedAt: number;
  /** When the provider was last asked, as far as this process knows. */
  askedAt: number;
  dueAt: number;
}

/** By the id of the session or grant. */
export type InUse = Map<string, Use>;

/** `recheckAt` is in seconds, as in the claim. Without it there is nothing to do. */
export function noteUse(inUse: InUse, id: string, recheckAt: number | undefined, clock: Clock): void {
  if (recheckAt === undefined) return;
  const now = clock();
  const known = inUse.get(id);
  if (known) known.usedAt = now;
  // The claim is rounded up.
  else if (inUse.size < MAX_ENTRIES) inUse.set(id, { usedAt: now, askedAt: 0, dueAt: (recheckAt - 1) * SECOND });
}

/** Whether the provider may have been asked since these claims were made. */
export const isOutdated = ({ recheck_at }: Claims, now: number): boolean =>
  recheck_at !== undefined && now >= recheck_at * SECOND;
