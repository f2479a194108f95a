// A signed-in browser can open grants without a click, so each user's are bounded.
import { PassmintError } from '../base/errors.js';
import { SECOND } from '../base/time.js';
import type { Core } from '../core.js';
import { endedGrantsOf, endGrants } from '../sessions/ending-grants.js';
import { countRevocations } from '../store/changes.js';
import type { Db } from '../store/database.js';
import { grantCounts, idlestGrants } from '../store/oidc-grants.js';

const LIVE_GRANTS = 1000;
/** Every replica keeps an ended grant in memory until its last token has expired. */
const ENDED_GRANTS = 2000;
/** Grants that no client collects give way first, but not while their code may still be on its way. */
const COLLECTING = 10 * SECOND;

/** Call it in the transaction that opens a grant. The client with the most gives way, so that it cannot push out others. */
export async function makeRoomForGrant(core: Core, tx: Db, userId: string): Promise<void> {
  if ((await countRevocations(tx, endedGrantsOf(core, userId), core.clock())) >= ENDED_GRANTS) {
    throw new PassmintError('rate_limited', {
      message: 'This account has signed in to applications and out again too often. Try again later.',
      detail: `The user ${userId} has ${ENDED_GRANTS} ended grants whose tokens have not expired yet.`,
    });
  }
  const counts = await grantCounts(tx, userId);
  const excess = counts.reduce((sum, { count }) => sum + count, 1) - LIVE_GRANTS;
  if (!counts[0] || excess <= 0) return;
  // Quietly, since the client would sign out a browser that may have a newer grant.
  for (const { id } of await idlestGrants(tx, userId, counts[0].client_id, core.clock() - COLLECTING, excess))
    await endGrants(core, tx, { id }, { quietly: true });
}
