import type { Json } from '../base/json.js';
import type { Core } from '../core.js';
import type { Hook } from '../events/hooks.js';
import type { Identity } from '../providers/mapping/identity.js';
import type { Registry } from '../providers/registry.js';

export interface Resolution {
  /** Laid over the mapped identity. */
  identity?: Partial<Identity>;
  /** The id of the user that a new identity joins. */
  userId?: string;
  /** Refuses the login. The text goes to the log and the audit log. */
  refuse?: string;
}

export interface AccountHooks {
  resolveUser?: Hook<{ provider: string; profile: Json; identity: Identity; data?: string }, Resolution>;
}

/** What turning an identity into a user needs. */
export type AccountContext = Core & { providers: Registry; hooks: AccountHooks };
