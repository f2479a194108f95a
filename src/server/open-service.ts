import { createSites } from '../access/sites/directory.js';
import { createLog, type Logger } from '../base/log.js';
import type { Clock } from '../base/time.js';
import { createIssuer } from '../clients/issuer.js';
import { createOutbound } from '../outbound/client.js';
import { createIssuerKeys } from '../providers/oauth/workload-issuers.js';
import { createRegistry } from '../providers/registry.js';
import type { Service } from '../service.js';
import { openStore } from '../store/database.js';
import { createFeed } from '../store/feed.js';
import { trustedTime } from '../store/trusted-time.js';
import { openVault } from '../store/vault.js';
import { watchWrites } from '../store/write-watch.js';
import { createChecker } from '../tokens/checker.js';
import { createKeyRing } from '../tokens/key-ring.js';
import { createRevocations } from '../tokens/revocations.js';
import { prepareKeys } from '../tokens/rotation.js';
import type { Setup } from './load-config.js';

export interface ServiceOptions {
  clock?: Clock;
  log?: Logger;
}

/** Opens the store, migrates it, and loads what token checks need. It contacts no provider. */
export async function openService(config: Setup, options: ServiceOptions = {}): Promise<Service> {
  const { clock = Date.now, log = createLog(config.logLevel) } = options;
  const store = await openStore(config.database);
  const feed = createFeed(store, log);
  const outbound = createOutbound(config.outbound);
  async function close(): Promise<void> {
    await feed.stop();
    await outbound.close();
    await store.close();
  }

  try {
    const { db } = store;
    const vault = await openVault(db, config);
    const core = { config, hooks: config.hooks, clock, log, db, feed, outbound, vault, eventCounts: new Map() };
    const keys = await createKeyRing(core, { ...config.jwt, table: 'signing_keys' });
    const revocations = await createRevocations(core);
    const checker = createChecker(core, keys, revocations, config.jwt);
    const providers = createRegistry(core, config.providers, config);
    const writes = watchWrites(store, log);
    const oidc = await createIssuer(core, revocations, config.definitions);
    const service = {
      ...core,
      oidc,
      sites: createSites(core, oidc, config.definitions.sites),
      writes,
      keys,
      revocations,
      checker,
      providers,
      issuerKeys: createIssuerKeys(outbound),
      close,
    };
    await feed.start();
    // A new store takes its first reading of the clock, to compare the first sweep's with.
    await trustedTime(db, clock());
    await prepareKeys(service);
    if (oidc.isActive()) await oidc.prepareKeys();
    return service;
  } catch (error) {
    await close();
    throw error;
  }
}
