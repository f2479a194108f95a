import type { Config } from './config/load.js';
import type { Feed } from './events/feed.js';
import type { Logger } from './log.js';
import type { Vault } from './secrets/vault.js';
import type { Db } from './store/database.js';
import type { Clock } from './time.js';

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
