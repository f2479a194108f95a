import type { Logger } from './base/log.js';
import type { Clock } from './base/time.js';
import type { Config } from './server/load-config.js';
import type { Db } from './store/database.js';
import type { Feed } from './store/feed.js';
import type { Vault } from './store/vault.js';

/** What the service's long-lived parts are built from. */
export interface Core {
  config: Config;
  clock: Clock;
  log: Logger;
  db: Db;
  vault: Vault;
  feed: Feed;
  /** How often each event has happened in this process. */
  eventCounts: Map<string, number>;
}
