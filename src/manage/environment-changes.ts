// A client, resource or site that leaves the environment, or is turned off there, takes its tokens and cookies with it.
// It gets a new epoch, so that whatever has its id later inherits none of them. It gets another when it
// comes back, because during a rolling deploy the older replicas go on issuing for it.
import { isDeepStrictEqual } from 'node:util';
import type { SiteContext } from '../access/sites/directory.js';
import { randomSecret } from '../base/random.js';
import type { Catalog } from '../clients/catalog.js';
import type { Defined } from '../clients/definition.js';
import type { Core } from '../core.js';
import { lockChanges } from '../store/changes.js';
import { type EnvironmentEpoch, readEnvironmentEpochs, saveEnvironmentEpochs } from '../store/environment-epochs.js';
import { atomically } from '../store/transactions.js';
import { clearGrants } from './client-grants.js';

function nextEpochs(catalog: Catalog<Defined>, recorded: EnvironmentEpoch[]): EnvironmentEpoch[] {
  const fixed = catalog.all().filter(({ source }) => source === 'environment');
  const added = fixed.filter(({ id }) => !recorded.some((known) => known.id === id));
  return [
    ...recorded.map(({ id, epoch, isServed: wasServed }) => {
      const isServed = fixed.some((item) => item.id === id && item.enabled);
      return { id, epoch: isServed === wasServed ? epoch : randomSecret(), isServed };
    }),
    ...added.map(({ id, epoch, enabled }) => ({ id, epoch, isServed: enabled })),
  ];
}

/** It writes only if something has changed. */
async function recordEpochs({ db }: Core, catalog: Catalog<Defined>): Promise<EnvironmentEpoch[]> {
  const { name } = catalog.kind;
  const recorded = await readEnvironmentEpochs(db, name);
  if (isDeepStrictEqual(recorded, nextEpochs(catalog, recorded))) return recorded;
  return atomically(db, async (tx) => {
    await lockChanges(tx);
    const before = await readEnvironmentEpochs(tx, name);
    const next = nextEpochs(catalog, before);
    await saveEnvironmentEpochs(tx, name, next);
    for (const [at, { id, epoch }] of before.entries()) if (epoch !== next[at]?.epoch) await catalog.announce(tx, id);
    return next;
  });
}

/** Only for a process that serves. A command may run with just a part of the settings. */
export async function applyEnvironmentChanges(context: SiteContext): Promise<void> {
  for (const catalog of [context.oidc.clients, context.oidc.resources, context.sites] as Catalog<Defined>[]) {
    for (const { id, isServed } of await recordEpochs(context, catalog))
      if (!isServed) await clearGrants(context, catalog, id);
  }
}
