// When a login is due to be checked with its provider again.
import { MINUTE, SECOND } from '../../base/time.js';
import { millisecondsOf } from '../../base/values.js';
import type { Core } from '../../core.js';
import type { Provider } from '../../providers/definition.js';
import type { Recheck } from '../../store/rechecks.js';

const RETRY_AFTER = 30 * SECOND;
/** A replica renews its lock while it works, so this is how long the others wait for one that has crashed. */
export const LOCK_LIFETIME = 15 * SECOND;

export interface RecheckStatus {
  /** When the provider last confirmed the user. */
  checkedAt: number;
  /** When it was last asked, whether or not it answered. */
  askedAt: number;
  dueAt: number;
}

/** A time that lies well ahead was written by a clock that had jumped, and must not put off a check. */
const unlessInFuture = (time: number, now: number) => (time > now + MINUTE ? 0 : time);

export const isLocked = ({ locked_by, locked_at }: Recheck, now: number): boolean =>
  locked_by !== null && now < unlessInFuture(locked_at, now) + LOCK_LIFETIME;

export function recheckStatusOf(
  { config, clock }: Core,
  { recheck = 0 }: Provider,
  row: Pick<Recheck, 'checked_at' | 'failed_at'>,
): RecheckStatus {
  // Groups have to be renewed well before they become too old.
  const interval = Math.min(millisecondsOf(recheck), config.groupsMaxAge / 2);
  const [checkedAt, failedAt] = [unlessInFuture(row.checked_at, clock()), unlessInFuture(row.failed_at, clock())];
  return {
    checkedAt,
    askedAt: Math.max(checkedAt, failedAt),
    dueAt: Math.max(checkedAt + interval, failedAt + Math.min(interval, RETRY_AFTER)),
  };
}
