// Times are milliseconds since 1970, flags are 0 or 1, and JSON is text, so that both databases hold the same values.

type Flag = 0 | 1;
type Json = string;

export interface Tables {
  meta: { name: string; value: string };
  change_counter: { seq: number };
  changes: {
    seq: number;
    kind: ChangeKind;
    target: string;
    value: number;
    expires_at: number;
    /** For a revoked token, the session, key or refresh chain that it came from. */
    sid: string | null;
  };
  users: {
    id: string;
    username: string;
    username_key: string;
    email: string | null;
    /** The folded address, only when it is verified. */
    email_key: string | null;
    profile: Json;
    permissions: Json;
    disabled: Flag;
    /** Waiting for approval. It counts only together with `disabled`, which is all that release 0.1.0 knows of. */
    pending: Flag;
    team_id: string | null;
    /** The provider at which a verified email claims a pre-provisioned user. */
    invited_at_provider: string | null;
    /** Goes up with every change that a login's decision could rest on. */
    version: number;
    created_at: number;
    last_login_at: number | null;
  };
  user_terms: { term: string; user_id: string };
  names: { hash: string; holder: string };
  identities: {
    provider: string;
    subject: string;
    user_id: string;
    facts: Json;
    created_at: number;
    last_login_at: number | null;
    /** When `recheck` last renewed the facts. */
    checked_at?: number | null;
  };
  rechecks: {
    id: string;
    provider: string;
    upstream: string;
    /** Sealed. The provider's refresh token. */
    credential: string;
    /** A keyed hash, the same for tokens that the provider may revoke together. */
    family: string;
    checked_at: number;
    failed_at: number;
    refused: Flag;
    locked_by: string | null;
    locked_at: number;
    /** When to look whether anything still rests on it. */
    review_at: number;
  };
  teams: { id: string; name: string; created_at: number };
  sessions: {
    id: string;
    kind: 'browser' | 'app' | 'device' | 'console';
    user_id: string | null;
    provider: string | null;
    subject: string | null;
    upstream_sub: string | null;
    upstream_sid: string | null;
    /** The stored refresh token that it rests on. */
    recheck_id: string | null;
    /** What the provider said of how and when the user authenticated: `auth_time`, `acr` and `amr`. */
    upstream_auth: Json | null;
    /** The first of the sessions that this user has had in a row in this browser, if it is not this one. */
    first_session_id: string | null;
    /** Sealed. Kept only as the hint for logout at the provider. */
    id_token: string | null;
    /** The login's `data`, for hooks. */
    data: string | null;
    client: string | null;
    address: string | null;
    /** Set when the same user signed in again in the same browser: the cookie is dead, the tokens are not. */
    replaced_by: string | null;
    /** The same in all sessions of one browser, which end together. */
    browser_id: string | null;
    /** The app for which forward auth began the login, if it did. */
    proxy_origin: string | null;
    created_at: number;
    authenticated_at: number;
    last_seen_at: number;
    /** The absolute end. */
    expires_at: number;
    /** The earlier of that and the idle end. No token outlives it. */
    ends_at: number;
  };
  refresh_tokens: { hash: string; session_id: string; used_at: number | null };
  pending_logins: { hash: string; binding: string | null; request: Json; used: Flag; expires_at: number };
  /** `id` is the hash of the link's ticket, and `result` is sealed. */
  test_logins: { id: string; provider: string; next: string; started: Flag; result: string | null; expires_at: number };
  tickets: { hash: string; user_id: string | null; expires_at: number };
  signing_keys: {
    kid: string;
    algorithm: string;
    public_jwk: Json;
    /** Sealed. The operator's private key is never stored. */
    private_key: string | null;
    source: 'own' | 'operator';
    revoked: Flag;
    created_at: number;
    signs_from: number;
    /** No token signed with the key is valid past this. */
    used_until: number;
  };
  /** `listed` is 1 with a button, 0 when hidden and -1 when turned off. */
  providers: { id: string; label: string; namespace: string; listed: -1 | 0 | 1; fields: Json; secrets: string };
  login_domains: { domain: string; provider: string };
  provider_bindings: { provider: string; upstream: string; user_id_field: string; epoch: string };
  api_keys: {
    id: string;
    user_id: string;
    name: string;
    hash: string;
    hint: string;
    permissions: Json | null;
    created_at: number;
    expires_at: number | null;
    last_used_at: number | null;
    used_until: number;
  };
  device_grants: {
    hash: string;
    user_code: string;
    client_id: string;
    address: string;
    user_agent: string | null;
    status: 'pending' | 'approved' | 'denied';
    /** The browser session that approved it. */
    session_id: string | null;
    poll_interval: number;
    polled_at: number;
    created_at: number;
    expires_at: number;
  };
  workloads: { id: string; issuer: string; rule: Json };
  /** With `sessions`, `id` is a user who stays. `upstream` is what a provider is bound to afterwards, if it stays. */
  removals: { kind: 'provider' | 'user' | 'sessions'; id: string; actor: string; upstream: string | null };
  audit: { id: string; type: string; user_id: string | null; data: Json };
  outbox: { id: string; attempts: number; due_at: number; traceparent: string | null };

  /** Codes that carry a session to a site on another domain. */
  handoffs: {
    hash: string;
    session_id: string;
    binding: string;
    next: string;
    status: 'open' | 'spent' | 'redeemed';
    expires_at: number;
  };
  /** Clients, resources and sites that were added at run time. `secrets` holds hashes. */
  definitions: { kind: DefinitionKindName; id: string; fields: Json; secrets: Json; epoch: string };
  oidc_keys: Tables['signing_keys'];
  /** Authorization and logout requests that wait for the user. */
  oidc_requests: { hash: string; request: Json; expires_at: number };
  /** A grant may outlive its session, so it keeps its own copy of what the session says of the login. */
  oidc_grants: Pick<
    Tables['sessions'],
    'provider' | 'subject' | 'upstream_sub' | 'upstream_sid' | 'recheck_id' | 'upstream_auth' | 'authenticated_at'
  > & {
    id: string;
    /** Only a `browser` grant ends with its browser's logout. */
    kind: 'browser' | 'offline' | 'device';
    user_id: string;
    client_id: string;
    resource_id: string | null;
    scope: string;
    /** The `sid` of its ID tokens. */
    sid: string;
    /** The id of the first session of the browser's sign-in that approved it. */
    sign_in: string;
    created_at: number;
    /** Empty until the client has collected its first tokens. */
    last_used_at: number | null;
    /** The absolute end. */
    expires_at: number;
    /** The earlier of that and the idle end. */
    ends_at: number;
    /** None of its access tokens is valid past this. */
    used_until: number;
  };
  /** A used code stays for as long as its grant, which a second use ends. */
  oidc_codes: { hash: string; grant_id: string; request: Json; used: Flag; expires_at: number };
  oidc_refresh_tokens: { hash: string; grant_id: string; used_at: number | null };
  oidc_device_grants: Tables['device_grants'] & { request: Json; grant_id: string | null };
  /** `resource_id` is the empty string for a consent to identity scopes alone. */
  oidc_consents: { user_id: string; client_id: string; resource_id: string; scope: string; created_at: number };
  /** `approved` says whether any user has approved it. `approved_by` was the first, whose limit it counts against. */
  oidc_dynamic_clients: {
    id: string;
    description: Json;
    approved: Flag;
    approved_by: string | null;
    expires_at: number;
  };
  /** Where a deleted client is told that its grants have ended. */
  oidc_deleted_clients: { id: string; logout_uri: string; expires_at: number };
  /** Back-channel logouts to deliver. A row outlives a deleted user by up to an hour, so that clients still hear. */
  oidc_logouts: {
    id: string;
    client_id: string;
    sub: string;
    sid: string;
    attempts: number;
    due_at: number;
    created_at: number;
  };
}

export type DefinitionKindName = 'client' | 'resource' | 'site';

export type ChangeKind =
  DefinitionKindName | 'session' | 'token' | 'cutoff' | 'name' | 'provider' | 'keys' | 'removals';

/** Where PostgreSQL announces new rows in `changes`. */
export const CHANNEL = 'passmint_changes';
