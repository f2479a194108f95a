import type { Config } from './config/load.js';
import type { Core } from './core.js';
import { createFeed } from './events/feed.js';
import { createLog, type Logger } from './log.js';
import { createOutbound, type Outbound } from './providers/outbound.js';
import { createRegistry, type Registry } from './providers/registry.js';
import { openVault } from './secrets/vault.js';
import { openStore } from './store/database.js';
import type { Clock } from './time.js';
import { type Checker, createChecker } from './tokens/checker.js';
import { createKeyRing, type KeyRing } from './tokens/key-ring.js';
import { createRevocations, type Revocations } from './tokens/revocations.js';
import { prepareKeys } from './tokens/rotation.js';
import { createIssuerKeys } from './workloads/issuers.js';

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
