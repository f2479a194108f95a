// What one user may have of what a client asks for. It is worked out again for every token.
import { SECOND } from '../base/time.js';
import type { Core } from '../core.js';
import type { Principal } from '../sessions/principal.js';
import { accessRefusal } from './access-fields.js';
import { scopesOf } from './resource.js';
import type { Access } from './scope.js';

export interface Entitlement extends Access {
  principal: Principal;
  /** No token may outlast this. */
  notAfter: number;
}

export interface Refusal {
  /** For the operator. */
  refusal: string;
  /** The groups are needed and too old to rely on, which a new login fixes. */
  isStale?: true;
}

const needsGroups = ({ client, resource, scope }: Access) =>
  Boolean(
    client.allowed_groups ||
      resource?.allowed_groups ||
      scope.includes('groups') ||
      resource?.claims?.includes('groups'),
  );

export function entitle({ clock }: Core, principal: Principal, access: Access): Entitlement | Refusal {
  const { user, session, groups, permissions, groupsEndAt, endsAt } = principal;
  const { client, resource } = access;
  const notAfter = groupsEndAt && needsGroups(access) ? Math.min(endsAt, groupsEndAt) : endsAt;
  // Tokens expire on a whole second, so the last fraction of one is of no use.
  if (notAfter - (notAfter % SECOND) <= clock())
    return { refusal: "The user's groups are older than OAUTH2_GROUPS_MAX_AGE.", isStale: true };

  const subject = { groups, permissions, team: user.team, provider: session.provider };
  const [byClient, byResource] = [client, resource].map((rules) => rules && accessRefusal(rules, subject));
  if (byClient) return { refusal: `Client ${client.id}: ${byClient.reason}` };
  if (byResource) return { refusal: `Resource ${resource?.id}: ${byResource.reason}` };

  const needed = resource && scopesOf(resource);
  const scope = access.scope.filter((name) => {
    const permission = needed?.get(name);
    return permission === undefined || permissions.includes(permission);
  });
  return { client, resource, scope, principal, notAfter };
}
