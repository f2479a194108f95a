import type { Provider } from '../providers/definition.js';
import { identitiesOf } from '../store/identities.js';
import type { User } from '../store/users.js';
import type { AccountContext } from './context.js';

export const ADMIN = 'admin';

/** What a provider's groups, by their bare names, earn in its sessions. */
export function groupPermissions({ admin_group, group_permissions = {} }: Provider, groups: string[] = []): string[] {
  return groups.flatMap((group) => [
    ...(group === admin_group ? [ADMIN] : []),
    ...(Object.hasOwn(group_permissions, group) ? [group_permissions[group] ?? []].flat() : []),
  ]);
}

/** Whether a session with these groups was admitted, or given a permission, by one of them. */
export const restsOnGroups = (provider: Provider, groups: string[] = []): boolean =>
  Boolean(provider.allowed_groups?.length) || groupPermissions(provider, groups).length > 0;

/** Whether a user is an admin by hand, or was one through a group at the last login with any provider. */
export async function isAdmin({ db, providers }: AccountContext, user: User): Promise<boolean> {
  if (user.permissions.includes(ADMIN)) return true;
  for (const link of await identitiesOf(db, user.id)) {
    const provider = link.facts.groups && (await providers.find(link.provider));
    if (provider && groupPermissions(provider, link.facts.groups).includes(ADMIN)) return true;
  }
  return false;
}
