import type { SiteContext } from './access/sites/directory.js';
import type { GrantContext } from './grants/grant.js';
import type { WriteWatch } from './store/write-watch.js';

/** The operator's own messages for pages, by language and key. */
type Messages = { config: { messages: Map<string, Record<string, string>> } };

/** All parts together, as routes, pages and commands see them. At run time this is one object. */
export type Service = GrantContext & SiteContext & Messages & { writes: WriteWatch; close(): Promise<void> };
