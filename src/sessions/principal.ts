// The rights that a session has at this moment. They are worked out afresh, not copied from its login.

import { admissionRefusal } from '../accounts/admission.js';
import { ADMIN, groupPermissions, restsOnGroups } from '../accounts/permissions.js';
import { SECOND, toSeconds } from '../base/time.js';
import { millisecondsOf } from '../base/values.js';
import type { Provider } from '../providers/definition.js';
import type { Facts } from '../store/identities.js';
import { findOwner, findSession, type Owner, type Session } from '../store/sessions.js';
import type { User } from '../store/users.js';
import { type Claims, listOf } from '../tokens/claims.js';
import { noteUse } from '../tokens/in-use.js';
import { type Draft, userClaims } from '../tokens/mint.js';
import type { RecheckStatus } from './recheck/schedule.js';
import { currentRecheckStatus } from './recheck/status.js';
import { type SessionContext, touch } from './session.js';

export interface Principal {
  session: Session;
  user: User;
  permissions: string[];
  /** With the namespace. */
  groups: string[];
  /** Until when the provider's groups stay valid, if it named any. */
  groupsEndAt?: number;
  facts: Facts;
  endsAt: number;
  /** When the next check with the provider is due, in seconds. */
  recheckAt?: number;
}

/** The end that a provider sets for a login, which no check can put off. `isChecked` says that it has a refresh token. */
export function latestEnd(
  { config }: SessionContext,
  provider: Provider,
  { authenticated_at }: Session,
  { groups }: Facts,
  isChecked: boolean,
): number {
  const { max_session_ttl, recheck } = provider;
  const lifetimes = [
    max_session_ttl && millisecondsOf(max_session_ttl),
    !isChecked && recheck && millisecondsOf(recheck),
    !isChecked && restsOnGroups(provider, groups) && config.groupsMaxAge,
  ];
  return authenticated_at + Math.min(...lifetimes.filter((lifetime) => typeof lifetime === 'number'));
}

/** Nothing, if the user is disabled, the provider is gone or off, or its rules no longer admit them. */
export async function principalFor(
  context: SessionContext,
  session: Session,
  { user, facts, factsAt }: Owner,
  status?: RecheckStatus,
): Promise<Principal | undefined> {
  const { config, clock, providers } = context;
  if (user.disabled || (await context.revocations.removals.stillCover(session.provider, user.id))) return undefined;
  const now = clock();
  const principal: Principal = {
    session,
    user,
    permissions: user.permissions,
    groups: [],
    facts: facts ?? {},
    endsAt: session.ends_at,
  };

  if (session.provider) {
    const provider = await providers.find(session.provider);
    if (!provider?.enabled || !facts || admissionRefusal(provider, facts)) return undefined;
    principal.endsAt = Math.min(principal.endsAt, latestEnd(context, provider, session, facts, status !== undefined));
    if (status) {
      const confirmedAt = restsOnGroups(provider, facts.groups)
        ? Math.min(status.checkedAt, factsAt)
        : status.checkedAt;
      principal.endsAt = Math.min(principal.endsAt, confirmedAt + config.groupsMaxAge);
      principal.recheckAt = Math.ceil(status.dueAt / SECOND);
    }
    if (facts.groups?.length) principal.groupsEndAt = factsAt + config.groupsMaxAge;
    if (facts.groups && now < (principal.groupsEndAt ?? 0)) {
      principal.groups = facts.groups.map(await providers.qualifier(provider));
      principal.permissions = [...new Set([...user.permissions, ...groupPermissions(provider, facts.groups)])];
    }
  }
  if (session.kind === 'device')
    principal.permissions = principal.permissions.filter((permission) => permission !== ADMIN);
  // Tokens expire on a whole second, so the last fraction of one is of no use.
  return principal.endsAt - (principal.endsAt % SECOND) > now ? principal : undefined;
}

/**
 * `use` says that the user is active, which resets the idle timer. A session that was replaced has no rights left.
 * It waits for a check with the provider if one is due.
 */
export async function principalOf(
  context: SessionContext,
  found: Session | undefined,
  use: boolean,
): Promise<Principal | undefined> {
  if (!found?.user_id || found.replaced_by) return undefined;
  const status = found.recheck_id ? await currentRecheckStatus(context, found) : undefined;
  // The session may have ended during the wait.
  if (status === 'ended' || (status && context.revocations.hasEnded(found.id))) return undefined;
  const owner = await findOwner(context.db, found);
  const session = owner && use ? await touch(context, found) : found;
  const principal = session && owner && (await principalFor(context, session, owner, status));
  // A large deletion may have been finished meanwhile, and then no longer covers the session.
  if (context.revocations.hasEnded(found.id)) return undefined;
  noteUse(context.revocations.inUse, found.id, principal?.recheckAt, context.clock);
  return principal;
}

export const principalById = async (
  context: SessionContext,
  id: string,
  use: boolean,
): Promise<Principal | undefined> => principalOf(context, await findSession(context.db, id, context.clock()), use);

/** For finishing what a browser began: if its user has signed in again since, the new session stands in. */
export async function latestPrincipal(context: SessionContext, id: string): Promise<Principal | undefined> {
  const session = await findSession(context.db, id, context.clock());
  return session?.replaced_by
    ? principalById(context, session.replaced_by, false)
    : principalOf(context, session, false);
}

/** With `within`, the token gets no permission or group that those claims lack. */
export function sessionDraft(
  context: SessionContext,
  { session, user, permissions, groups, groupsEndAt, facts, endsAt, recheckAt }: Principal,
  within?: Claims,
): Draft {
  const narrow = (names: string[], held: unknown) => {
    if (!within) return names;
    const allowed = new Set(listOf(held));
    return names.filter((name) => allowed.has(name));
  };
  return {
    claims: {
      ...userClaims(context, user),
      permissions: narrow(permissions, within?.permissions),
      groups: narrow(groups, within?.groups),
      groups_exp: groupsEndAt && toSeconds(groupsEndAt),
      groups_omitted: within?.groups_omitted,
      recheck_at: recheckAt,
      provider: session.provider ?? undefined,
      provider_user_id: session.subject ?? undefined,
      sid: session.id,
    },
    custom: facts.claims,
    notAfter: endsAt,
    user,
    data: session.data ?? undefined,
  };
}
