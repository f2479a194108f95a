import type { Core } from '../core.js';
import type { Db } from '../store/database.js';
import { findConsents, saveConsent } from '../store/oidc-consents.js';
import { isIdentityScope } from './client.js';
import type { Entitlement } from './entitlement.js';
import { splitScope } from './scope.js';

const keyOf = ({ principal, client }: Entitlement) => ({ user_id: principal.user.id, client_id: client.id });

/** Whether the client needs a consent that the user has not given. Identity scopes count with whichever resource. */
export async function lacksConsent({ db }: Core, entitlement: Entitlement): Promise<boolean> {
  const { client, resource, scope } = entitlement;
  if (!client.consent && !client.dynamic) return false;
  const all = await findConsents(db, keyOf(entitlement));
  const own = resource ? all.filter(({ resource_id }) => resource_id === resource.id) : all;
  const isGiven = (name: string) =>
    (isIdentityScope(name) ? all : own).some((consent) => splitScope(consent.scope).includes(name));
  return own.length === 0 || !scope.every(isGiven);
}

/** Adds to what the user has agreed to before. */
export async function recordConsent({ clock }: Core, tx: Db, entitlement: Entitlement): Promise<void> {
  const key = { ...keyOf(entitlement), resource_id: entitlement.resource?.id ?? '' };
  const [before] = await findConsents(tx, key);
  const scope = [...new Set([...splitScope(before?.scope), ...entitlement.scope])].join(' ');
  await saveConsent(tx, { ...key, scope, created_at: before?.created_at ?? clock() });
}
