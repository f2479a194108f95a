import type { Team } from '../store/users.js';

/** What a Passmint JWT says. Empty claims are left out, and tokens of the dserver plugin have no `jti` or `sid`. */
export interface Claims {
  iss: string;
  aud: string | string[];
  sub: string;
  iat: number;
  nbf?: number;
  exp: number;
  jti?: string;
  sid?: string;
  uid?: string;
  username?: string;
  email?: string;
  email_verified?: boolean;
  name?: string;
  permissions?: string[];
  groups?: string[];
  /** When `groups` become too old to rely on. Tokens that are minted later keep this claim and leave them out. */
  groups_exp?: number;
  /** The user has groups, but the token would be too large with them. */
  groups_omitted?: true;
  /** When the user is due to be checked with the provider again, if it has `recheck`. */
  recheck_at?: number;
  team?: Team;
  provider?: string;
  provider_user_id?: string;
  /** When the first token of a refresh chain with no session was issued. */
  orig_iat?: number;
  [custom: string]: unknown;
}

/** No attribute map or hook may set these, even in a token that leaves them out. */
export const OWN_CLAIMS = [
  ...['iss', 'aud', 'sub', 'iat', 'nbf', 'exp', 'jti', 'sid', 'uid', 'orig_iat', 'username', 'email', 'email_verified'],
  ...[
    'name',
    'permissions',
    'groups',
    'groups_exp',
    'recheck_at',
    'groups_omitted',
    'team',
    'provider',
    'provider_user_id',
  ],
];

/** What the `provider` claim says in tokens that come from no login. */
export const TOKEN_ORIGINS = { key: 'api_key', workload: 'workload', cli: 'cli' } as const;

const ORIGINS = new Set<unknown>(Object.values(TOKEN_ORIGINS));

/** Whether no session stands behind a token: it is from a key, a workload, the command line or the dserver plugin. */
export const isSessionless = (claims: Claims): boolean =>
  !claims.sid || 'orig_iat' in claims || ORIGINS.has(claims.provider);

/** A list claim, whatever another signer of the key may have put there. */
export const listOf = (claim: unknown): string[] =>
  Array.isArray(claim) ? claim.filter((item) => typeof item === 'string') : [];
