import type { GrantContext } from './grants/grant.js';

/** All parts together, as routes, pages and commands see them. At run time this is one object. */
export type Service = GrantContext & { close(): Promise<void> };
