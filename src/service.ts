import type { SiteContext } from './access/sites/directory.js';
import type { GrantContext } from './grants/grant.js';
import type { WriteWatch } from './store/write-watch.js';

/** All parts together, as routes, pages and commands see them. At run time this is one object. */
export type Service = GrantContext & SiteContext & { writes: WriteWatch; close(): Promise<void> };
