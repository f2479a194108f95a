import type { Logger } from './base/log.js';
import type { Clock } from './base/time.js';
import type { Config } from './config/load.js';
import type { Outbound } from './outbound/client.js';
import type { AuditEvent } from './store/audit.js';
import type { Db } from './store/database.js';
import type { Feed } from './store/feed.js';
import type { Vault } from './store/vault.js';

export interface EventHooks {
  onEvent?: (event: AuditEvent) => unknown;
}

/** What the service's long-lived parts are built from. */
export interface Core {
  config: Config;
  clock: Clock;
  log: Logger;
  db: Db;
  vault: Vault;
  feed: Feed;
  outbound: Outbound;
  hooks: EventHooks;
  /** How often each event has happened in this process. */
  eventCounts: Map<string, number>;
}
