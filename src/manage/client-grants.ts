// Ending the grants of clients, and showing them.

import { PassmintError } from '../base/errors.js';
import { toIso } from '../base/time.js';
import { checkAccessToken } from '../clients/access-token.js';
import type { Catalog } from '../clients/catalog.js';
import type { Client } from '../clients/client.js';
import type { Defined } from '../clients/definition.js';
import type { ClientContext } from '../clients/issuer.js';
import { grantIdIn } from '../clients/refresh-tokens.js';
import { splitScope } from '../clients/scope.js';
import type { Core } from '../core.js';
import { recordEvent } from '../events/record.js';
import { endGrants, endSomeGrants } from '../sessions/ending-grants.js';
import { BATCH } from '../store/batches.js';
import { type Consent, deleteConsents } from '../store/oidc-consents.js';
import { type ClientGrant, findGrant } from '../store/oidc-grants.js';
import { atomically } from '../store/transactions.js';
import { revokeJwt } from '../tokens/revoke.js';

export const viewGrant = (grant: ClientGrant) => ({
  id: grant.id,
  kind: grant.kind,
  user_id: grant.user_id,
  client: grant.client_id,
  resource: grant.resource_id,
  scope: splitScope(grant.scope),
  provider: grant.provider,
  created_at: toIso(grant.created_at),
  last_used_at: toIso(grant.last_used_at),
  expires_at: toIso(grant.ends_at),
});

export const viewConsent = (consent: Consent) => ({
  client: consent.client_id,
  resource: consent.resource_id || null,
  scope: splitScope(consent.scope),
  created_at: toIso(consent.created_at),
});

/** RFC 7009. An access token ends alone, and a refresh token with its grant. An unknown token is no error. */
export async function revokeAsClient(context: ClientContext, client: Client, token: string): Promise<void> {
  const { clock, db } = context;
  const checked = checkAccessToken(context, token);
  const grantId = checked ? undefined : grantIdIn(context, token);
  const grant = grantId ? await findGrant(db, grantId, clock()) : undefined;
  const owner = checked?.claims.client_id ?? grant?.client_id;
  if (owner && owner !== client.id)
    throw new PassmintError('invalid_grant', { message: 'The token was issued to another client.' });

  if (checked) await revokeJwt(context, checked);
  if (!grant) return;
  await atomically(db, async (tx) => {
    for (const { id, user_id } of await endGrants(context, tx, { id: grant.id }, { quietly: true }))
      await recordEvent(context, tx, 'client.revoked', { user_id, client: client.id, grant: id, reason: 'client' });
  });
}

/** For a client or resource that is off or gone. Its tokens are refused already, so this may take its time. */
export async function clearGrants<Item extends Defined>(core: Core, catalog: Catalog<Item>, id: string): Promise<void> {
  if (catalog.kind.name === 'site') return;
  const filter = { [`${catalog.kind.name}_id`]: id };
  while (!catalog.find(id)?.enabled && (await atomically(core.db, (tx) => endSomeGrants(core, tx, filter))));
  while (!catalog.find(id) && (await deleteConsents(core.db, filter, BATCH)) > 0);
}
