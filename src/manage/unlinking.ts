// Removes a provider's identities, invitations and sessions. The users stay, with their names and other identities.

import type { Core } from '../core.js';
import type { Actor } from '../events/actor.js';
import { endSessionsById } from '../sessions/ending.js';
import { endOrphanedGrants, endSomeGrants } from '../sessions/ending-grants.js';
import { beginRemoval, runRemoval } from '../sessions/removals.js';
import { BATCH } from '../store/batches.js';
import type { Db } from '../store/database.js';
import { deleteSomeIdentities } from '../store/identities.js';
import {
  type Binding,
  cancelSomeInvitations,
  deleteBinding,
  findBinding,
  saveBinding,
  UNBOUND,
} from '../store/providers.js';
import { orphanedSessions, someSessionsOfProvider } from '../store/sessions.js';
import { afterCommit } from '../store/transactions.js';

/** Until the work is done the provider is bound to no upstream, which lets nobody sign in. Then `next` takes over. */
export async function beginUnlinking(
  core: Core,
  tx: Db,
  provider: string,
  actor: Actor,
  next?: Binding,
): Promise<void> {
  await saveBinding(tx, { provider, user_id_field: '', epoch: '', ...next, upstream: UNBOUND });
  await beginRemoval(core, tx, { kind: 'provider', id: provider, actor: actor.id, upstream: next?.upstream ?? null });
}

/** Does nothing unless the provider is being unlinked. */
export function finishUnlinking(core: Core, provider: string): Promise<void> {
  let scanned: string | undefined = '';

  async function batch(tx: Db): Promise<boolean> {
    if (scanned !== undefined) {
      const { ids, next } = await someSessionsOfProvider(tx, provider, scanned);
      await endSessionsById(core, tx, ids);
      afterCommit(tx, () => {
        scanned = next;
      });
      return true;
    }
    if (await endSomeGrants(core, tx, { provider })) return true;
    if ((await cancelSomeInvitations(tx, provider)) === BATCH) return true;
    const userIds = await deleteSomeIdentities(tx, provider);
    // This also finds the session of a login that was under way while the scan went past.
    await endSessionsById(core, tx, await orphanedSessions(tx, provider, userIds));
    await endOrphanedGrants(core, tx, provider, userIds);
    return userIds.length > 0;
  }

  return runRemoval(core, { kind: 'provider', id: provider }, batch, async (tx, { upstream }) => {
    const binding = await findBinding(tx, provider);
    await (binding && upstream !== null ? saveBinding(tx, { ...binding, upstream }) : deleteBinding(tx, provider));
  });
}
