// What a session is worth right now. Nothing is taken on trust from the time of its login.
import { admissionRefusal } from '../accounts/admission.js';
import { ADMIN, groupPermissions, restsOnGroups } from '../accounts/permissions.js';
import { SECOND, toSeconds } from '../base/time.js';
import type { Service } from '../service.js';
import type { Facts } from '../store/identities.js';
import { findOwner, findSession, type Owner, type Session } from '../store/sessions.js';
import type { User } from '../store/users.js';
import { type Claims, listOf } from '../tokens/claims.js';
import { type Draft, userClaims } from '../tokens/mint.js';
import { touch } from './session.js';

export interface Grant {
  session: Session;
  user: User;
  permissions: string[];
  /** With the namespace. */
  groups: string[];
  /** Until when the provider's groups are believed, if it named any. */
  groupsEndAt?: number;
  facts: Facts;
  endsAt: number;
}

/** Nothing, if the user is disabled, the provider is gone or off, or its rules no longer admit them. */
export async function grantFor(
  service: Service,
  session: Session,
  { user, facts, factsAt }: Owner,
): Promise<Grant | undefined> {
  const { config, clock, providers } = service;
  if (user.disabled) return undefined;
  const now = clock();
  const grant: Grant = {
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
    if (restsOnGroups(provider, facts.groups))
      grant.endsAt = Math.min(grant.endsAt, session.authenticated_at + config.groupsMaxAge);
    if (facts.groups?.length) grant.groupsEndAt = factsAt + config.groupsMaxAge;
    if (facts.groups && now < (grant.groupsEndAt ?? 0)) {
      grant.groups = facts.groups.map(await providers.qualifier(provider));
      grant.permissions = [...new Set([...user.permissions, ...groupPermissions(provider, facts.groups)])];
    }
  }
  if (session.kind === 'device') grant.permissions = grant.permissions.filter((permission) => permission !== ADMIN);
  // Tokens expire on a whole second, so the last fraction of one is of no use.
  return grant.endsAt - (grant.endsAt % SECOND) > now ? grant : undefined;
}

/** `use` says that the user is active, which resets the idle timer. A session that was replaced buys nothing more. */
export async function grantOf(service: Service, found: Session | undefined, use: boolean): Promise<Grant | undefined> {
  const owner = found?.user_id && !found.replaced_by ? await findOwner(service.db, found) : undefined;
  const session = found && owner && use ? await touch(service, found) : found;
  return session && owner && grantFor(service, session, owner);
}

export const grantById = async (service: Service, id: string, use: boolean): Promise<Grant | undefined> =>
  grantOf(service, await findSession(service.db, id, service.clock()), use);

/** For finishing what a browser began: if its user has signed in again since, the new session stands in. */
export async function latestGrant(service: Service, id: string): Promise<Grant | undefined> {
  const session = await findSession(service.db, id, service.clock());
  return session?.replaced_by ? grantById(service, session.replaced_by, false) : grantOf(service, session, false);
}

/** With `within`, the token gets no permission or group that those claims lack. */
export function sessionDraft(
  service: Service,
  { session, user, permissions, groups, groupsEndAt, facts, endsAt }: Grant,
  within?: Claims,
): Draft {
  const narrow = (names: string[], held: unknown) => {
    if (!within) return names;
    const allowed = new Set(listOf(held));
    return names.filter((name) => allowed.has(name));
  };
  return {
    claims: {
      ...userClaims(service, user),
      permissions: narrow(permissions, within?.permissions),
      groups: narrow(groups, within?.groups),
      groups_exp: groupsEndAt && toSeconds(groupsEndAt),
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
