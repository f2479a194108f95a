import type { KeyObject } from 'node:crypto';
import type { Json } from '../base/json.js';
import type { Call } from '../outbound/client.js';
import type { FieldName, Fields } from './fields.js';
import type { AttributeMap } from './mapping/attribute-map.js';

/** A provider's settings as a preset sees them: the operator's fields over the preset's own. */
export type ResolvedProvider = Fields & { client_id: string; key?: KeyObject; map: AttributeMap };

/** A provider's API, called as the user who is signing in. Paths are relative to its userinfo URL, else to `site`. */
export interface Api {
  /** The parsed JSON at a URL or path. An error status fails the login. */
  get(url: string, options?: { headers?: Record<string, string> }): Promise<unknown>;
  /** All pages of a list of addresses. It is empty if the provider withholds it. */
  emails(path: string): Promise<Json[]>;
  /** All pages of a list of groups, or else `groups_unavailable`. `nameOf` gives null for what is no group. */
  groups(path: string, nameOf: (item: Json) => unknown): Promise<string[]>;
}

/** Endpoints and quirks. Only `defaults` is required. */
export interface Preset {
  /**
   * Fields that the operator's own override. It is also called with no fields, to show the preset.
   * `given.site` is set only when the provider is elsewhere, and the URLs given here then move there by themselves.
   */
  defaults(given: Fields): Fields;
  /** Fields that the operator has to give, beside the client's id and secret. */
  requires?: FieldName[];
  /** Optional fields that matter at this provider, so that a form can ask for them and leave out the rest. */
  fields?: FieldName[];
  /** An SVG path in a 24 by 24 box and its colour without the `#`, as Simple Icons gives them. */
  icon?: { path: string; hex: string };
  /** Other names that people search for in the console. */
  aliases?: string[];
  /** How to get a client id. There is no `url` where each installation has its own. */
  registration?: { url?: string; steps: string[] };
  /** True if an id that is its name does not select it for a provider with an issuer or authorization URL. */
  addedLater?: true;
  /** Whether anyone can get an account there. */
  isPublic?(provider: ResolvedProvider): boolean;
  /** False for a provider that has an issuer but no usable discovery document. */
  discovery?: false;
  /** An ID token is required, even though nothing was discovered or the scope lacks `openid`. */
  oidc?: true;
  /** False for a provider that gets no scope, because what an app may read is set when it is registered. */
  scope?: false;
  /** False if its groups need no `groups` scope, so that a client may be refused that scope though discovery lists it. */
  groupsScope?: false;
  /** False for a provider that does not echo the nonce. */
  nonce?: false;
  /** False for a provider whose userinfo adds nothing to its ID token. */
  userinfo?: false;
  /** What `auth_method=auto` tries first. */
  authMethod?: 'client_secret_post' | 'client_secret_basic';
  /** True if a `private_key_jwt` assertion must name the endpoint that it is sent to as its audience, not the issuer. */
  assertsToTokenUrl?: true;
  /** The error code that it has in place of `invalid_grant` for a refresh token that is no longer valid. */
  deadTokenError?: string;
  /** True if it adds a fragment to the callback URL, which browsers would carry along to the app. */
  appendsFragment?: true;
  /**
   * What a login adds to get a refresh token for `recheck`.
   * Default: the scope `offline_access` with `prompt=consent`, if discovery offers that scope.
   */
  offline?: { scope?: string; parameters?: string };
  /** True if revoking one token revokes all that the user has given this client. */
  revokesAllTokens?: true;
  /** The `prompt` that lets someone pick another account. Default: `login`. */
  switchPrompt?: string;
  /** Replaces the exact comparison, for discovery, the callback's `iss` and, with `claims`, a token's. */
  acceptsIssuer?(actual: string, expected: string, claims?: Json): boolean;
  /** Whether a published key may sign these claims. `key` is undefined if the token names none. */
  acceptsKey?(key: Json | undefined, claims: Json): boolean;
  /** What `private_key` must be a key for. */
  keyAlgorithm?: string;
  /** Makes the client secret for one request. */
  clientSecret?(provider: ResolvedProvider): Promise<string>;
  /** Changes the userinfo URL for one request. */
  userinfoUrl?(url: string, accessToken: string, provider: ResolvedProvider): string;
  /** Shapes the userinfo request. Its headers are added to the one with the access token. */
  userinfoRequest?(login: { provider: ResolvedProvider; url: string; tokens: Json }): Call & { url?: string };
  /** What a profile lacks, from further calls or the callback's fields. It is laid over the profile. */
  fetchMore?(login: { provider: ResolvedProvider; profile: Json; api: Api; callback: URLSearchParams }): Promise<Json>;
  /** Fields worked out from the profile alone, laid over it. `explain` runs this too. */
  derive?(profile: Json, provider: ResolvedProvider): Json;
  /** The domain that `allowed_domains` is held against, where the email's does not prove membership. */
  domain?(profile: Json): unknown;
  /** What `allowed_tenants` is held against. */
  tenant?(profile: Json): unknown;
  /** The query of the logout URL, where RP-Initiated Logout is not supported. */
  logoutParameters?(returnTo: string, provider: ResolvedProvider): Record<string, string>;
  /** The request that revokes a token, where RFC 7009 is not supported. */
  revocation?(token: string, provider: ResolvedProvider): Call & { url: string };
}
