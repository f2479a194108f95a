// The device authorization grant for clients. Codes and polling are those of ../device-requests.ts.
import { PassmintError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import { entitleToGrant, recordDenial } from '../../clients/authorize.js';
import type { Client } from '../../clients/client.js';
import { openGrant } from '../../clients/grant.js';
import type { ClientContext } from '../../clients/issuer.js';
import { findClient, requireGrantType } from '../../clients/lookup.js';
import { requiredText, resourcesIn, textOf } from '../../clients/parameters.js';
import { type Access, requestedAccess, restoreAccess, storeAccess } from '../../clients/scope.js';
import { withoutQuery } from '../../outbound/urls.js';
import { type Principal, principalById } from '../../sessions/principal.js';
import type { RequestOrigin } from '../../sessions/session.js';
import { type DeviceGrant, spendDeviceGrant, updatePendingGrant } from '../../store/device-grants.js';
import { retryOnRace, transaction } from '../../store/transactions.js';
import { approvedRequest, startDeviceRequest } from '../device-requests.js';
import { checkResource, issueForGrant, requireGrant } from './issue.js';

const TABLE = 'oidc_device_grants';

export function startClientDevice(context: ClientContext, client: Client, body: Json, origin: RequestOrigin) {
  requireGrantType(client, 'device_code');
  const access = requestedAccess(context, client, resourcesIn(body), textOf(body, 'scope'));
  return startDeviceRequest(context, TABLE, client.id, origin, JSON.stringify(storeAccess(access)));
}

/** Whether a login that returns to `next` may be for a client's device. The code is often typed only after the login. */
export const mayApproveClientDevice = ({ config, oidc }: ClientContext, next: string): boolean =>
  withoutQuery(next) === `${config.publicUrl}/device` &&
  oidc.clients.all().some(({ enabled, grant_types }) => enabled && grant_types.includes('device_code'));

/** What a client's device asks for. Nothing for a request of `OAUTH2_DEVICE_CLIENTS`. */
export async function accessOfDevice(context: ClientContext, asking: DeviceGrant): Promise<Access | undefined> {
  if (!asking.request) return undefined;
  const client = await findClient(context, asking.client_id);
  const access = client && restoreAccess(context, client, JSON.parse(asking.request));
  if (!access) throw new PassmintError('invalid_user_code');
  return access;
}

/** Approving opens the grant. Gives whether it did, since the rules may refuse what the user approves. */
export function decideClientDevice(
  context: ClientContext,
  asking: DeviceGrant,
  access: Access,
  { session }: Principal,
  approve: boolean,
): Promise<boolean> {
  return retryOnRace(async () => {
    const principal = await principalById(context, session.id, false);
    if (!principal) throw new PassmintError('unauthenticated');
    const result = approve ? await entitleToGrant(context, principal, access) : { refusal: 'The user denied consent.' };
    await transaction(context.db, async (tx) => {
      const approval = { collectBy: asking.expires_at, consented: true, isDevice: true } as const;
      const grant = 'refusal' in result ? undefined : await openGrant(context, tx, result, approval);
      const decision = grant ? ({ status: 'approved', grant_id: grant.id } as const) : ({ status: 'denied' } as const);
      if (!(await updatePendingGrant(tx, TABLE, asking.hash, decision))) throw new PassmintError('invalid_user_code');
    });
    if ('refusal' in result) await recordDenial(context, asking.client_id, principal, result.refusal);
    return !('refusal' in result);
  });
}

export async function collectDeviceGrant(context: ClientContext, client: Client, body: Json) {
  const { hash, grant_id } = await approvedRequest(context, TABLE, requiredText(body, 'device_code'), client.id);
  const grant = await requireGrant(context, client, grant_id);
  checkResource(context, grant, body);
  return issueForGrant(context, client, grant, { spend: (tx) => spendDeviceGrant(tx, TABLE, hash) });
}
