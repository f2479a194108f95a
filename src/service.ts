import { createLog, type Logger } from './base/log.js';
import type { Clock } from './base/time.js';
import type { Core } from './core.js';
import { createOutbound, type Outbound } from './outbound/client.js';
import { createIssuerKeys } from './providers/oauth/workload-issuers.js';
import { createRegistry, type Registry } from './providers/registry.js';
import type { Config } from './server/load-config.js';
import { openStore } from './store/database.js';
import { createFeed } from './store/feed.js';
import { openVault } from './store/vault.js';
import { type Checker, createChecker } from './tokens/checker.js';
import { createKeyRing, type KeyRing } from './tokens/key-ring.js';
import { createRevocations, type Revocations } from './tokens/revocations.js';
import { prepareKeys } from './tokens/rotation.js';

/** What routes and commands work on. */
export interface Service extends Core {
  keys: KeyRing;
  revocations: Revocations;
  checker: Checker;
  providers: Registry;
  outbound: Outbound;
  issuerKeys: ReturnType<typeof createIssuerKeys>;
  close(): Promise<void>;
}

export interface ServiceOptions {
  clock?: Clock;
  log?: Logger;
}

/** Opens the store, migrates it, and loads what token checks need. It contacts no provider. */
export async function openService(config: Config, options: ServiceOptions = {}): Promise<Service> {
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
    const core: Core = { config, clock, log, db, feed, vault: await openVault(db, config), eventCounts: new Map() };
    const keys = await createKeyRing(core);
    const revocations = createRevocations(core);
    const checker = createChecker(core, keys, revocations);
    const providers = createRegistry(core);
    const service = {
      ...core,
      keys,
      revocations,
      checker,
      providers,
      outbound,
      issuerKeys: createIssuerKeys(outbound),
      close,
    };
    await feed.start();
    await prepareKeys(service);
    return service;
  } catch (error) {
    await close();
    throw error;
  }
}
