// Grants to clients rest on sessions, so they end in the same transactions.

import { timedId } from '../base/random.js';
import { MINUTE } from '../base/time.js';
import type { Core } from '../core.js';
import { BATCH } from '../store/batches.js';
import type { Db } from '../store/database.js';
import {
  type ClientGrant,
  deleteGrants,
  deleteGrantsOfSignIns,
  deleteOrphanedGrants,
  type GrantFilter,
} from '../store/oidc-grants.js';
import { queueLogouts } from '../store/oidc-logouts.js';
import { reviewRechecks } from '../store/rechecks.js';
import type { EndedSession, Session } from '../store/sessions.js';
import { revokeSessions } from '../tokens/revocations.js';

/** Stays the same while one user signs in again and again in one browser, so each session inherits the grants. */
export const signInOf = ({ id, first_session_id }: Pick<Session, 'id' | 'first_session_id'>): string =>
  first_session_id ?? id;

/** What the revocations of one user's grants have in common. It is a hash, as they may outlast the user. */
export const endedGrantsOf = ({ vault }: Core, userId: string): string => vault.hash('ended-grants', userId);

/** Ends the access tokens of grants that have been deleted. */
async function revokeGrantTokens(core: Core, tx: Db, ended: ClientGrant[]): Promise<void> {
  await reviewRechecks(tx, ended);
  // The extra minute covers replicas whose clocks differ.
  const entries = ended.flatMap(({ id, user_id, used_until }) =>
    used_until ? { id, until: used_until + MINUTE, group: endedGrantsOf(core, user_id) } : [],
  );
  return revokeSessions(core, tx, entries);
}

/** Queues one back-channel logout for each sign-in at a client that these grants belonged to. */
function notifyClients({ clock }: Core, tx: Db, ended: ClientGrant[]): Promise<void> {
  const now = clock();
  const signedIn = ended.filter(({ scope, last_used_at }) => last_used_at && scope.split(' ').includes('openid'));
  const deliveries = [...new Map(signedIn.map((grant) => [grant.sid, grant])).values()].map(
    ({ client_id, user_id: sub, sid }) => ({ id: timedId(now), client_id, sub, sid, attempts: 0 }),
  );
  return queueLogouts(
    tx,
    deliveries.map((delivery) => ({ ...delivery, due_at: now, created_at: now })),
  );
}

async function closeGrants(core: Core, tx: Db, ended: ClientGrant[]): Promise<void> {
  await notifyClients(core, tx, ended);
  await revokeGrantTokens(core, tx, ended);
}

/** Ends grants with all their tokens, and gives them. Their clients are told, unless it is done `quietly`. */
export async function endGrants(core: Core, tx: Db, filter: GrantFilter, { quietly = false } = {}) {
  const ended = await deleteGrants(tx, filter);
  await (quietly ? revokeGrantTokens : closeGrants)(core, tx, ended);
  return ended;
}

/** Ends one batch of grants, and says whether there were any. */
export async function endSomeGrants(core: Core, tx: Db, filter: GrantFilter): Promise<boolean> {
  const ended = await deleteGrants(tx, filter, BATCH);
  await closeGrants(core, tx, ended);
  return ended.length > 0;
}

/** For users who have just lost their identity at this provider. */
export const endOrphanedGrants = async (core: Core, tx: Db, provider: string, userIds: string[]): Promise<void> =>
  closeGrants(core, tx, await deleteOrphanedGrants(tx, provider, userIds));

/** A browser's logout spares its offline and device grants, unless it comes from the provider. */
export async function endGrantsOfSessions(core: Core, tx: Db, sessions: EndedSession[], isFromProvider: boolean) {
  const signIns = sessions.filter(({ replaced_by }) => !replaced_by).map(signInOf);
  const kinds: ClientGrant['kind'][] = isFromProvider ? ['browser', 'offline', 'device'] : ['browser'];
  await closeGrants(core, tx, await deleteGrantsOfSignIns(tx, signIns, kinds));
}
