import type { Json } from '../base/json.js';

/** The claims of someone who can sign in. */
export type MockUser = { sub: string } & Json;

export type Endpoint = 'discovery' | 'jwks' | 'authorize' | 'token' | 'userinfo' | 'revoke' | 'logout';

/** In place of the right response: none at all, a dropped connection, HTML, more than 1 MiB, or one that you give. */
export type Fault =
  'hang' | 'reset' | 'garbage' | 'oversize' | { status: number; body?: unknown; headers?: Record<string, string> };

/** How the mock behaves. All of it may be changed while it runs. */
export interface Behaviour {
  /** Who can sign in. `login_hint` picks one by `sub` or `email`; without it the first does. */
  users: MockUser[];
  /** Shows a page to pick the user on, where a test would be sent straight back. */
  interactive?: boolean;
  faults: Partial<Record<Endpoint, Fault>>;
  /** Answers every authorization request with this `error`. */
  refuse?: string;
  /** Default: `client_secret_basic` and `client_secret_post`. */
  authMethods?: string[];
  /** Each of these gets what would be sent, and gives what is sent. A field set to `undefined` is left out. */
  discovery?(document: Json): Json;
  callback?(parameters: Json): Json;
  idTokenClaims?(claims: Json): Json;
  /** Text is sent as it is. */
  tokenResponse?(body: Json, user: MockUser): Json | string | Promise<Json | string>;
  userinfo?(user: MockUser): unknown;
}
