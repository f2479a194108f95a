import type { ClientContext } from './clients/issuer.js';
import type { GrantContext } from './grants/grant.js';
import type { WriteWatch } from './store/write-watch.js';

/** All parts together, as routes, pages and commands see them. At run time this is one object. */
export type Service = GrantContext & ClientContext & { writes: WriteWatch; close(): Promise<void> };
