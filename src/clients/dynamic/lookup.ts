import { hasCode } from '../../base/errors.js';
import { DAY } from '../../base/time.js';
import type { Core } from '../../core.js';
import type { Db } from '../../store/database.js';
import { findDynamicClientRow, saveDynamicClientRow, trimIdleClients } from '../../store/oidc-dynamic-clients.js';
import type { ClientGrant } from '../../store/oidc-grants.js';
import type { Client } from '../client.js';
import type { ClientContext } from '../issuer.js';
import { type Description, dynamicClient } from './description.js';
import { unusableDocument } from './documents.js';
import { isDocumentId, isDynamicId } from './ids.js';
import { mayRegister } from './registration.js';

/** How long an approved client is remembered after its last grant could have ended. */
const KEPT_IDLE = 90 * DAY;
/** For each user. Clients that hold a grant are bounded by the limit on grants. */
const MOST_IDLE = 100;

const hostIn = (id: string) => URL.parse(id)?.host;

/** As it was last stored. This fetches nothing and ignores the settings, so it is only for showing. */
export async function rememberedClient({ clock, db }: Core, id: string): Promise<Client | undefined> {
  const row = await findDynamicClientRow(db, id, clock());
  return row && dynamicClient(id, JSON.parse(row.description), { approved: Boolean(row.approved), host: hostIn(id) });
}

/** The present settings count, not those under which it registered. */
export async function findDynamicClient(
  context: ClientContext,
  id: string,
  orNew: boolean,
): Promise<Client | undefined> {
  if (!isDynamicId(context, id)) return undefined;
  const known = await rememberedClient(context, id);
  if (!known && !orNew) return undefined;
  if (isDocumentId(context, id)) {
    const description = await context.oidc.readDocument(id).catch((error) => {
      // Anyone can name a new URL, and must not learn whether something listens there.
      throw !known && hasCode(error, 'temporarily_unavailable') ? unusableDocument(error.detail) : error;
    });
    return dynamicClient(id, description, { approved: Boolean(known), host: hostIn(id) });
  }
  const redirect_uris = known?.redirect_uris?.filter((uri) => mayRegister(context, uri));
  return known && redirect_uris?.length ? { ...known, redirect_uris } : undefined;
}

/** Call it in the transaction that opens a grant. */
export async function keepApprovedClient(tx: Db, client: Client, { user_id, expires_at }: ClientGrant): Promise<void> {
  const { id, label, redirect_uris = [], grant_types, secrets } = client;
  const description = JSON.stringify({ label, redirect_uris, grant_types, secrets } satisfies Description);
  await saveDynamicClientRow(tx, {
    id,
    description,
    approved: 1,
    approved_by: user_id,
    expires_at: expires_at + KEPT_IDLE,
  });
  await trimIdleClients(tx, user_id, MOST_IDLE);
}
