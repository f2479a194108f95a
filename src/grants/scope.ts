import { splitScope } from '../clients/scope.js';
/** The permissions that a `scope` parameter names, or all of them if there is none. */
export function narrowToScope(permissions: string[], scope: string | undefined): string[] {
  if (!scope?.trim()) return permissions;
  const asked = new Set(splitScope(scope));
  return permissions.filter((permission) => asked.has(permission));
}
