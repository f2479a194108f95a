// A grant is one approval of one client by one user. All the client's tokens for that user rest on it.

import { randomSecret, timedId } from '../base/random.js';
import type { Core } from '../core.js';
import { recordEvent } from '../events/record.js';
import { signInOf } from '../sessions/ending-grants.js';
import { principalOf } from '../sessions/principal.js';
import { holdPrincipal } from '../sessions/rights-at-write.js';
import { newSession } from '../sessions/session.js';
import type { Db } from '../store/database.js';
import { type ClientGrant, insertGrant } from '../store/oidc-grants.js';
import type { Session } from '../store/sessions.js';
import { grantSuffix } from './access-token.js';
import type { Client } from './client.js';
import { lacksConsent, recordConsent } from './consent.js';
import { keepApprovedClient } from './dynamic/lookup.js';
import { type Entitlement, entitle, type Refusal } from './entitlement.js';
import { makeRoomForGrant } from './grant-limits.js';
import type { ClientContext } from './issuer.js';
import { restoreAccess, storeAccess } from './scope.js';

/** It differs for each client, so that clients cannot tell from it that two users are in one browser. */
export const sidOf = ({ vault }: Core, session: Session, clientId: string): string =>
  vault.hash('client-sid', `${signInOf(session)} ${clientId}`);

/** What a grant copies from its session, and gives back to stand in for that session. */
const loginOf = (from: Session | ClientGrant) => ({
  provider: from.provider,
  subject: from.subject,
  upstream_sub: from.upstream_sub,
  upstream_sid: from.upstream_sid,
  upstream_auth: from.upstream_auth,
  recheck_id: from.recheck_id,
  authenticated_at: from.authenticated_at,
  expires_at: from.expires_at,
});

interface Approval {
  /** How long the client has to collect its first tokens. */
  collectBy: number;
  /** The user was asked, and agreed. */
  consented: boolean;
  isDevice?: true;
}

/** Throws `StaleRead` if the user or the session has changed since the entitlement was worked out. */
export async function openGrant(context: ClientContext, tx: Db, entitlement: Entitlement, approval: Approval) {
  const { client, resource, scope, principal } = entitlement;
  const { session, user } = principal;
  const now = context.clock();
  const grant: ClientGrant = {
    id: timedId(now) + grantSuffix(client, resource),
    kind: approval.isDevice ? 'device' : scope.includes('offline_access') ? 'offline' : 'browser',
    user_id: user.id,
    ...storeAccess(entitlement),
    sid: approval.isDevice ? randomSecret() : sidOf(context, session, client.id),
    sign_in: signInOf(session),
    ...loginOf(session),
    created_at: now,
    last_used_at: null,
    ends_at: Math.min(session.expires_at, approval.collectBy),
    used_until: 0,
  };
  await holdPrincipal(tx, principal);
  await makeRoomForGrant(context, tx, user.id);
  await insertGrant(tx, grant);
  if (client.dynamic) await keepApprovedClient(tx, client, grant);
  if (approval.consented) await recordConsent(context, tx, entitlement);
  await recordEvent(context, tx, 'client.authorized', {
    user_id: user.id,
    username: user.username,
    client: client.id,
    resource: resource?.id,
    scope: grant.scope,
    grant: grant.id,
  });
  return grant;
}

/**
 * What a grant is good for at this moment, with its idle timer reset. The user, the provider, the client, the resource,
 * the rules and the consent are all checked again. With `within`, it is good for no scope beyond those.
 */
export async function entitlementOf(
  context: ClientContext,
  client: Client,
  grant: ClientGrant,
  within?: string[],
): Promise<Entitlement | Refusal> {
  const access = restoreAccess(context, client, grant);
  if (!access || !grant.id.endsWith(grantSuffix(client, access.resource)))
    return { refusal: 'The client or the resource has been turned off, or they no longer belong together.' };

  const standIn = newSession(context, grant.id, 'app', {}, { ...loginOf(grant), user_id: grant.user_id });
  const principal = await principalOf(context, standIn, false);
  if (!principal) return { refusal: 'The user is disabled, or their provider is off or no longer admits them.' };

  const scope = access.scope.filter((name) => within?.includes(name) ?? true);
  const entitlement = entitle(context, principal, { ...access, scope });
  if ('refusal' in entitlement || !(await lacksConsent(context, entitlement))) return entitlement;
  return { refusal: 'The user has not consented to these scopes.' };
}
