import type { Json } from '../base/json.js';
import type { Core } from '../core.js';
import type { Hook } from '../events/hooks.js';
import type { User } from '../store/users.js';
import type { Checker } from './checker.js';
import type { KeyRing } from './key-ring.js';
import type { Revocations } from './revocations.js';

/** Tokens of the shared key and of workloads have no `user`. `data` is what the session's login was given. */
type TokenHook = Hook<{ claims: Json; user?: User; data?: string }, Json>;

export interface TokenHooks {
  /** More claims for a token. They never replace one that Passmint sets. */
  claims?: TokenHook;
  /** More fields for a token response. They never replace one that Passmint sets. */
  tokenResponse?: TokenHook;
}

/** What minting, checking and revoking the operator's JWT need. */
export type TokenContext = Core & { keys: KeyRing; checker: Checker; revocations: Revocations; hooks: TokenHooks };
