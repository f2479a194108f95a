// Brings a login's check up to date. Providers rotate refresh tokens, so only the holder of a lock in the store uses one.

import { setTimeout as sleep } from 'node:timers/promises';
import { randomSecret } from '../../base/random.js';
import { singleFlight } from '../../base/single-flight.js';
import { repeat } from '../../base/time.js';
import type { Provider } from '../../providers/definition.js';
import type { Db } from '../../store/database.js';
import { findRecheck, type Recheck, updateRecheck } from '../../store/rechecks.js';
import type { SessionContext } from '../session.js';
import { checkUser, type Holder } from './check-user.js';
import { isLocked, LOCK_LIFETIME, type RecheckStatus, recheckStatusOf } from './schedule.js';

const POLL_INTERVAL = 50;

type Outcome = RecheckStatus | 'ended' | undefined;

/** Requests in one process share a check, or the wait for another replica's. */
const underWay = new WeakMap<Db, Map<string, Promise<Outcome>>>();

/** Waits for a check that is due. Gives nothing for a session that is not checked, or has no token to be checked with. */
export async function currentRecheckStatus(context: SessionContext, holder: Holder): Promise<Outcome> {
  const { recheck_id: id } = holder;
  const provider = id && holder.provider ? await context.providers.find(holder.provider) : undefined;
  if (!id || !provider?.recheck || !provider.enabled) return undefined;
  const checks = underWay.get(context.db) ?? new Map<string, Promise<Outcome>>();
  underWay.set(context.db, checks);
  return singleFlight(checks, id, () => settle(context, provider, holder, id));
}

async function settle(context: SessionContext, provider: Provider, holder: Holder, id: string): Promise<Outcome> {
  const { db, clock } = context;
  let first: Recheck | undefined;
  for (;;) {
    const row = await findRecheck(db, id);
    if (!row || row.refused) return 'ended';
    // A token goes only to the provider that issued it.
    if (row.upstream !== provider.upstream) return undefined;
    first ??= row;
    const status = recheckStatusOf(context, provider, row);
    // One attempt is enough, even if it took longer than the interval.
    const wasTried = row.checked_at !== first.checked_at || row.failed_at !== first.failed_at;
    if (wasTried || clock() < status.dueAt) return status;
    if (isLocked(row, clock())) await sleep(POLL_INTERVAL);
    else await withLock(context, row, (locked) => checkUser(context, provider, holder, locked));
  }
}

/** Does nothing if the row has changed since it was read. */
async function withLock({ db, clock }: SessionContext, row: Recheck, work: (locked: Recheck) => Promise<void>) {
  const { id, credential, checked_at, failed_at, refused, locked_by, locked_at } = row;
  const lock = { locked_by: randomSecret(), locked_at: clock() };
  if (!(await updateRecheck(db, { id, credential, checked_at, failed_at, refused, locked_by, locked_at }, lock)))
    return;
  const stopRenewing = repeat(LOCK_LIFETIME / 5, async () => {
    // If the store is unavailable, the work fails and says so.
    await updateRecheck(db, { id, locked_by: lock.locked_by }, { locked_at: clock() }).catch(() => {});
  });
  await work({ ...row, ...lock }).finally(stopRenewing);
}
