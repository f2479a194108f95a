// The device authorization grant, RFC 8628.

import { randomInt } from 'node:crypto';
import { hasCode, PassmintError } from '../base/errors.js';
import { digest, randomSecret } from '../base/random.js';
import { SECOND, toSeconds } from '../base/time.js';
import { writeAs } from '../events/actor.js';
import { recordEvent } from '../events/record.js';
import { actorOf, assertMayDelegate, holdPrincipal } from '../sessions/holding.js';
import { latestPrincipal, type Principal, principalOf, sessionDraft } from '../sessions/principal.js';
import type { SessionContext } from '../sessions/session.js';
import { newSession, type RequestOrigin } from '../sessions/session.js';
import { retryOnRace, StaleRead, transaction } from '../store/database.js';
import {
  type DeviceGrant,
  findDeviceGrant,
  insertDeviceGrant,
  spendDeviceGrant,
  updatePendingGrant,
} from '../store/device-grants.js';
import { insertRefreshToken } from '../store/refresh-tokens.js';
import { insertSession } from '../store/sessions.js';
import { mintResponse, type TokenAnswer } from '../tokens/mint.js';
import type { Grant } from './grant.js';
import { missingField } from './grant.js';

/** Consonants only, so a code spells no word and has no look-alikes (section 6.1). */
const ALPHABET = 'BCDFGHJKLMNPQRSTVWXZ';
const POLL_INTERVAL = 5 * SECOND;

const hashCode = ({ vault }: SessionContext, typed: string) =>
  vault.hash('user-code', typed.toUpperCase().replace(/[^A-Z0-9]/g, ''));

function requireClient({ config }: SessionContext, clientId: string | undefined): string {
  if (!clientId) throw missingField('client_id');
  if (config.deviceClients.includes(clientId)) return clientId;
  throw new PassmintError('invalid_client', { message: 'This client is not in OAUTH2_DEVICE_CLIENTS.' });
}

export function startDeviceGrant(context: SessionContext, clientId: string | undefined, origin: RequestOrigin) {
  const { config, clock, db } = context;
  const client_id = requireClient(context, clientId);
  return retryOnRace(async () => {
    const device_code = randomSecret();
    const user_code = 'XXXX-XXXX'.replace(/X/g, () => ALPHABET.charAt(randomInt(ALPHABET.length)));
    const now = clock();
    await insertDeviceGrant(db, {
      hash: digest(device_code),
      user_code: hashCode(context, user_code),
      client_id,
      address: origin.address?.slice(0, 64) ?? '',
      user_agent: origin.name?.slice(0, 300) ?? null,
      status: 'pending',
      session_id: null,
      poll_interval: POLL_INTERVAL,
      polled_at: 0,
      created_at: now,
      expires_at: now + config.stateTtl,
    });
    const verification_uri = `${config.publicUrl}/device`;
    const verification_uri_complete = `${verification_uri}?user_code=${user_code}`;
    const times = { expires_in: toSeconds(config.stateTtl), interval: toSeconds(POLL_INTERVAL) };
    return { device_code, user_code, verification_uri, verification_uri_complete, ...times };
  });
}

/** The request that a typed code stands for, while it waits for a decision. */
export async function waitingGrant(context: SessionContext, userCode: string): Promise<DeviceGrant> {
  const grant = await findDeviceGrant(context.db, 'user_code', hashCode(context, userCode));
  if (grant?.status !== 'pending' || grant.expires_at <= context.clock()) throw new PassmintError('invalid_user_code');
  return grant;
}

export async function decideDeviceGrant(
  context: SessionContext,
  userCode: string,
  approver: Principal,
  approve: boolean,
): Promise<void> {
  const { hash } = await waitingGrant(context, userCode);
  const decision = { status: approve ? 'approved' : 'denied', session_id: approver.session.id } as const;
  const actor = actorOf(context, approver, (now) => (approve ? assertMayDelegate(context, now) : undefined));
  if (!(await writeAs(context.db, actor, (tx) => updatePendingGrant(tx, hash, decision))))
    throw new PassmintError('invalid_user_code');
}

const denied = () => new PassmintError('access_denied', { status: 400, message: 'The request was denied.' });

export const deviceCodeGrant: Grant = {
  type: 'urn:ietf:params:oauth:grant-type:device_code',
  issue: (context, { body }) => pollDeviceGrant(context, body.device_code, body.client_id),
};

function pollDeviceGrant(
  context: SessionContext,
  deviceCode: string | undefined,
  clientId: string | undefined,
): Promise<TokenAnswer> {
  const { clock, db } = context;
  const client_id = requireClient(context, clientId);
  if (!deviceCode) throw missingField('device_code');
  return retryOnRace(async () => {
    const now = clock();
    const grant = await findDeviceGrant(db, 'hash', digest(deviceCode));
    if (grant?.client_id !== client_id) throw new PassmintError('invalid_grant');
    if (grant.expires_at <= now) throw new PassmintError('expired_token');
    if (grant.status === 'denied') throw denied();
    if (grant.status === 'approved') return openDeviceSession(context, grant);
    // A second's slack allows for the network.
    const hasty = now - grant.polled_at < grant.poll_interval - SECOND;
    await updatePendingGrant(db, grant.hash, {
      polled_at: now,
      poll_interval: Math.min(grant.poll_interval + (hasty ? POLL_INTERVAL : 0), 60 * SECOND),
    });
    throw new PassmintError(hasty ? 'slow_down' : 'authorization_pending');
  });
}

/** The new session rests on the approver's login, so it ends no later than that login would. */
async function openDeviceSession(context: SessionContext, request: DeviceGrant): Promise<TokenAnswer> {
  const approver = await latestPrincipal(context, request.session_id ?? '');
  if (!approver) throw denied();
  await assertMayDelegate(context, approver).catch((error) => {
    throw hasCode(error, 'exclusive_provider') ? denied() : error;
  });
  const { user_id, provider, subject, upstream_sub, upstream_sid, authenticated_at, expires_at } = approver.session;
  const origin = { name: request.client_id, address: request.address };
  const inherited = { user_id, provider, subject, upstream_sub, upstream_sid, authenticated_at, expires_at };
  const session = newSession(context, randomSecret(), 'device', origin, inherited);
  const principal = await principalOf(context, session, false);
  if (!principal) throw denied();

  const response = await mintResponse(context, sessionDraft(context, principal));
  const refresh_token = randomSecret();
  await transaction(context.db, async (tx) => {
    await holdPrincipal(tx, approver);
    if (!(await spendDeviceGrant(tx, request.hash))) throw new StaleRead();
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
