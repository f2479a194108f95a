// What clients and resources are told of a user.
import { ADMIN } from '../accounts/permissions.js';
import { matchesGlob } from '../base/glob.js';
import { type Json, without, withoutEmpty } from '../base/json.js';
import { digest } from '../base/random.js';
import { runHook } from '../events/hooks.js';
import type { Principal } from '../sessions/principal.js';
import type { User } from '../store/users.js';
import type { Entitlement } from './entitlement.js';
import type { ClientContext } from './issuer.js';
import type { Access } from './scope.js';

export const ID_TOKEN_CLAIMS = [
  ...['iss', 'sub', 'aud', 'iat', 'exp', 'jti', 'auth_time', 'nonce', 'sid', 'at_hash', 'acr', 'amr'],
  ...['preferred_username', 'name', 'given_name', 'family_name', 'picture', 'email', 'email_verified'],
  ...['groups', 'permissions'],
];

/** No attribute map or hook may set these, even in a token that leaves them out. */
const OWN_CLAIMS = [
  ...ID_TOKEN_CLAIMS,
  ...['nbf', 'azp', 'c_hash', 'events', 'client_id', 'scope', 'grant_id', 'username', 'team', 'groups_omitted'],
  ...['recheck_at', 'site_epoch'],
];

const SAFE_NAME = /^[A-Za-z0-9]+([._-][A-Za-z0-9]+)*$/;
const SUFFIXED = /-[0-9a-f]{12}$/i;
/** Gitea's limit, which is the lowest of the common ones. */
const SAFE_LENGTH = 40;

/** A name that has to change gets a suffix from the user's id. So does one that looks as if it had, to stay unique. */
export function safeUsername({ id, username }: Pick<User, 'id' | 'username'>): string {
  if (username.length <= SAFE_LENGTH && SAFE_NAME.test(username) && !SUFFIXED.test(username)) return username;
  const suffix = Buffer.from(digest(id), 'base64url').toString('hex', 0, 6);
  const words = username
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .match(/[A-Za-z0-9]+/g) ?? ['user'];
  const stem = words.join('-').slice(0, SAFE_LENGTH - suffix.length - 1);
  return `${stem.replace(/-$/, '')}-${suffix}`;
}

const visibleGroups = ({ groups }: Principal, ...filters: (string[] | undefined)[]) =>
  groups.filter((group) => filters.every((globs) => globs?.some((glob) => matchesGlob(glob, group)) ?? true));

const visiblePermissions = ({ permissions }: Principal) => permissions.filter((permission) => permission !== ADMIN);

/** Clients link accounts by email, and many of them ignore `email_verified`. */
const verifiedEmail = ({ email, email_verified }: User) => (email && email_verified ? { email, email_verified } : {});

function mappedClaims({ facts }: Principal, wanted: string[] = []): Json {
  const chosen = Object.entries(facts.claims ?? {}).filter(([name]) => wanted.includes(`claim_${name}`));
  return without(Object.fromEntries(chosen), OWN_CLAIMS);
}

export async function withHookClaims(
  { config, hooks }: ClientContext,
  token: 'id' | 'access',
  claims: Json & { sub: string },
  { client, resource, scope, principal }: Access & { principal?: Principal },
) {
  const input = { claims, user: principal?.user, client: client.id, resource: resource?.id, scope, token };
  const added =
    hooks.clientClaims && (await runHook('clientClaims', hooks.clientClaims, input, config.outbound.timeout));
  return added ? { ...without(added, OWN_CLAIMS), ...claims } : claims;
}

/** What the ID token and userinfo both say. Lists stay when they are empty, so that a client sees a removal. */
export function identityClaims(context: ClientContext, entitlement: Entitlement) {
  const { client, principal, scope } = entitlement;
  const { user } = principal;
  const profile = {
    preferred_username: client.safe_usernames ? safeUsername(user) : user.username,
    name: user.profile.display_name,
    given_name: user.profile.given_name,
    family_name: user.profile.surname,
    picture: user.profile.avatar_url,
  };
  const claims = {
    sub: user.id,
    ...(scope.includes('profile') && withoutEmpty(profile)),
    ...(scope.includes('email') && verifiedEmail(user)),
    ...(scope.includes('groups') && { groups: visibleGroups(principal, client.groups_filter) }),
    ...(scope.includes('permissions') && { permissions: visiblePermissions(principal) }),
    ...mappedClaims(principal, client.claims),
  };
  return withHookClaims(context, 'id', claims, entitlement);
}

/** What an access token says of its user. The client can read it too, so its filter for groups counts as well. */
export function accessClaims(context: ClientContext, entitlement: Entitlement) {
  const { client, resource, principal } = entitlement;
  const { user } = principal;
  const wanted = resource?.claims ?? [];
  const claims = {
    sub: user.id,
    username: user.username,
    ...(principal.recheckAt && { recheck_at: principal.recheckAt }),
    ...(wanted.includes('email') && verifiedEmail(user)),
    ...(wanted.includes('name') && withoutEmpty({ name: user.profile.display_name })),
    ...(wanted.includes('groups') && {
      groups: visibleGroups(principal, client.groups_filter, resource?.groups_filter),
    }),
    ...(wanted.includes('permissions') && { permissions: visiblePermissions(principal) }),
    ...(wanted.includes('team') && user.team && { team: user.team }),
    ...mappedClaims(principal, wanted),
  };
  return withHookClaims(context, 'access', claims, entitlement);
}
