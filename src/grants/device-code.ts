// The device authorization grant, RFC 8628.

import { hasCode, PassmintError } from '../base/errors.js';
import { digest, randomSecret } from '../base/random.js';
import { DEVICE_GRANT } from '../clients/client.js';
import { writeAs } from '../events/actor.js';
import { recordEvent } from '../events/record.js';
import { latestPrincipal, type Principal, principalOf, sessionDraft } from '../sessions/principal.js';
import { actorOf, assertMayDelegate, holdPrincipal } from '../sessions/rights-at-write.js';
import { newSession, type RequestOrigin, type SessionContext } from '../sessions/session.js';
import { type DeviceGrant, spendDeviceGrant, updatePendingGrant } from '../store/device-grants.js';
import { insertRefreshToken } from '../store/refresh-tokens.js';
import { insertSession } from '../store/sessions.js';
import { retryOnRace, StaleRead, transaction } from '../store/transactions.js';
import { mintResponse, type TokenAnswer } from '../tokens/mint.js';
import { approvedRequest, denied, startDeviceRequest } from './device-requests.js';
import { type Grant, missingField } from './grant.js';

const TABLE = 'device_grants';

function requireClient({ config }: SessionContext, clientId: string | undefined): string {
  if (!clientId) throw missingField('client_id');
  if (config.deviceClients.includes(clientId)) return clientId;
  throw new PassmintError('invalid_client', { message: 'This client is not in OAUTH2_DEVICE_CLIENTS.' });
}

export const startDeviceGrant = (context: SessionContext, clientId: string | undefined, origin: RequestOrigin) =>
  startDeviceRequest(context, TABLE, requireClient(context, clientId), origin);

export async function decideDeviceGrant(
  context: SessionContext,
  { hash }: DeviceGrant,
  approver: Principal,
  approve: boolean,
): Promise<void> {
  const decision = { status: approve ? 'approved' : 'denied', session_id: approver.session.id } as const;
  const actor = actorOf(context, approver, (now) => (approve ? assertMayDelegate(context, now) : undefined));
  if (!(await writeAs(context.db, actor, (tx) => updatePendingGrant(tx, TABLE, hash, decision))))
    throw new PassmintError('invalid_user_code');
}

export const deviceCodeGrant: Grant = {
  type: DEVICE_GRANT,
  issue: (context, { body }) => pollDeviceGrant(context, body.device_code, body.client_id),
};

function pollDeviceGrant(
  context: SessionContext,
  deviceCode: string | undefined,
  clientId: string | undefined,
): Promise<TokenAnswer> {
  const client_id = requireClient(context, clientId);
  if (!deviceCode) throw missingField('device_code');
  return retryOnRace(async () =>
    openDeviceSession(context, await approvedRequest(context, TABLE, deviceCode, client_id)),
  );
}

/** The new session rests on the approver's login, so it ends no later than that login would. */
async function openDeviceSession(context: SessionContext, request: DeviceGrant): Promise<TokenAnswer> {
  const approver = await latestPrincipal(context, request.session_id ?? '');
  if (!approver) throw denied();
  await assertMayDelegate(context, approver).catch((error) => {
    throw hasCode(error, 'exclusive_provider') ? denied() : error;
  });
  const { user_id, provider, subject, upstream_sub, upstream_sid, recheck_id, authenticated_at, expires_at } =
    approver.session;
  const origin = { name: request.client_id, address: request.address };
  const inherited = {
    user_id,
    provider,
    subject,
    upstream_sub,
    upstream_sid,
    recheck_id,
    authenticated_at,
    expires_at,
  };
  const session = newSession(context, randomSecret(), 'device', origin, inherited);
  const principal = await principalOf(context, session, false);
  if (!principal) throw denied();

  const response = await mintResponse(context, sessionDraft(context, principal));
  const refresh_token = randomSecret();
  await transaction(context.db, async (tx) => {
    await holdPrincipal(tx, approver);
    if (!(await spendDeviceGrant(tx, TABLE, request.hash))) throw new StaleRead();
    await insertSession(tx, session);
    await insertRefreshToken(tx, digest(refresh_token), session.id);
    const data = {
      user_id,
      username: principal.user.username,
      provider,
      client: request.client_id,
      address: request.address,
    };
    await recordEvent(context, tx, 'login.succeeded', data);
  });
  return { ...response, refresh_token };
}
