// What a login needs of an upstream protocol. Mapping, rules and sessions are the same for all of them.
import type { Json } from '../base/json.js';

/** What ties a provider's response to one login. */
export interface LoginAttempt {
  state: string;
  nonce: string;
  redirectUri: string;
  /** The `prompt` and `max_age` that a client demands of this login. No setting of the provider overrides them. */
  demands?: Record<string, string>;
}

/** Whom the provider has vouched for. */
export interface Authentication {
  /** The raw profile. Each layer is laid over those before it. */
  layers: Json[];
  /** Who vouched, if that is not known from the provider's fields alone. */
  upstream?: string;
  /** The session at the provider, by which a logout there finds ours, and the hint for a logout from here. */
  session?: { sub?: string; sid?: string; logoutHint?: string; endsAt?: number };
  /** The provider's own tokens, if the protocol has any. */
  tokens?: Json;
  /** Only with `recheck`, and if the provider gave a refresh token. */
  credential?: Credential;
}

/** What a login leaves behind so that its user can be checked again. It is stored encrypted. */
export interface Credential {
  token: string;
  /** One user's tokens that the provider may revoke together have the same. */
  family: string;
  /** What the provider said at the login, and may not say again. */
  remembered: Json;
}

export interface Rechecked extends Pick<Authentication, 'layers'> {
  /** False if the groups are the remembered ones. */
  hasFreshGroups: boolean;
}

export interface Protocol {
  /** Where the browser goes to sign in. `asked` holds the login URL's parameters. */
  loginUrl(attempt: LoginAttempt & { challenge: string }, asked: Record<string, unknown>): Promise<string>;
  /** Checks what the browser brought back, and throws unless it proves a sign-in for this attempt. */
  authenticate(attempt: LoginAttempt & { verifier: string }, callback: URLSearchParams): Promise<Authentication>;
  /** Where the browser goes to end the provider's session too, if the provider is set up for that. */
  logoutUrl(returnTo: string, hint?: string): Promise<string | undefined>;
  /** Asks about the user again, and throws `access_denied` if the provider refuses them. `keep` stores a rotated token. */
  recheck?(credential: Credential, keep: (next: Credential) => Promise<void>): Promise<Rechecked>;
  revoke?(credential: Credential): Promise<void>;
  /** Whom the provider's user ids belong to, if that is not known from its fields alone. */
  upstream?(): Promise<string>;
  /** The profile that a login would make of a sample, if the two differ. */
  readSample?(sample: Json): Promise<Json>;
  /** The document with which Passmint is registered at the provider, if the protocol has one. */
  ownMetadata?(): Promise<string>;
}
