// The device authorization grant, RFC 8628.
import { randomInt } from 'node:crypto';
import { PassmintError } from '../base/errors.js';
import { digest, randomSecret } from '../base/random.js';
import { SECOND, toSeconds } from '../base/time.js';
import { recordEvent } from '../events/record.js';
import type { Service } from '../service.js';
import { type Grant, grantOf, latestGrant, sessionDraft } from '../sessions/principal.js';
import { type Client, newSession } from '../sessions/session.js';
import { retryOnRace, StaleRead, transaction } from '../store/database.js';
import {
  type DeviceGrant,
  findDeviceGrant,
  insertDeviceGrant,
  spendDeviceGrant,
  updatePendingGrant,
} from '../store/device-grants.js';
import { insertRefreshToken } from '../store/refresh-tokens.js';
import { findSession, insertSession } from '../store/sessions.js';
import { holdUser } from '../store/users.js';
import { mintAnswer, type TokenAnswer } from '../tokens/mint.js';

/** Consonants only, so a code spells no word and has no look-alikes (section 6.1). */
const ALPHABET = 'BCDFGHJKLMNPQRSTVWXZ';
const POLL_INTERVAL = 5 * SECOND;

const hashCode = ({ vault }: Service, typed: string) =>
  vault.hash('user-code', typed.toUpperCase().replace(/[^A-Z0-9]/g, ''));

function requireClient({ config }: Service, clientId: string | undefined): string {
  if (!clientId) throw new PassmintError('invalid_request', { message: 'client_id: is required.' });
  if (config.deviceClients.includes(clientId)) return clientId;
  throw new PassmintError('invalid_client', { message: 'This client is not in OAUTH2_DEVICE_CLIENTS.' });
}

export function startDeviceGrant(service: Service, clientId: string | undefined, client: Client) {
  const { config, clock, db } = service;
  const client_id = requireClient(service, clientId);
  return retryOnRace(async () => {
    const device_code = randomSecret();
    const user_code = 'XXXX-XXXX'.replace(/X/g, () => ALPHABET.charAt(randomInt(ALPHABET.length)));
    const now = clock();
    await insertDeviceGrant(db, {
      hash: digest(device_code),
      user_code: hashCode(service, user_code),
      client_id,
      address: client.address?.slice(0, 64) ?? '',
      user_agent: client.name?.slice(0, 300) ?? null,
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
export async function waitingGrant(service: Service, userCode: string): Promise<DeviceGrant> {
  const grant = await findDeviceGrant(service.db, 'user_code', hashCode(service, userCode));
  if (grant?.status !== 'pending' || grant.expires_at <= service.clock()) throw new PassmintError('invalid_user_code');
  return grant;
}

export async function decideDeviceGrant(
  service: Service,
  userCode: string,
  approver: Grant,
  approve: boolean,
): Promise<void> {
  const { hash } = await waitingGrant(service, userCode);
  const decision = { status: approve ? 'approved' : 'denied', session_id: approver.session.id } as const;
  if (!(await updatePendingGrant(service.db, hash, decision))) throw new PassmintError('invalid_user_code');
}

const denied = () => new PassmintError('access_denied', { status: 400, message: 'The request was denied.' });

export function pollDeviceGrant(
  service: Service,
  deviceCode: string | undefined,
  clientId: string | undefined,
): Promise<TokenAnswer> {
  const { clock, db } = service;
  const client_id = requireClient(service, clientId);
  if (!deviceCode) throw new PassmintError('invalid_request', { message: 'device_code: is required.' });
  return retryOnRace(async () => {
    const now = clock();
    const grant = await findDeviceGrant(db, 'hash', digest(deviceCode));
    if (grant?.client_id !== client_id) throw new PassmintError('invalid_grant');
    if (grant.expires_at <= now) throw new PassmintError('expired_token');
    if (grant.status === 'denied') throw denied();
    if (grant.status === 'approved') return openDeviceSession(service, grant);
    // A second's slack allows for the network.
    const hasty = now - grant.polled_at < grant.poll_interval - SECOND;
    await updatePendingGrant(db, grant.hash, {
      polled_at: now,
      poll_interval: Math.min(grant.poll_interval + (hasty ? POLL_INTERVAL : 0), 60 * SECOND),
    });
    throw new PassmintError(hasty ? 'slow_down' : 'authorization_pending');
  });
}

/** The new session rests on the approver's login, so the provider's word is believed no longer for it. */
async function openDeviceSession(service: Service, request: DeviceGrant): Promise<TokenAnswer> {
  const approver = await latestGrant(service, request.session_id ?? '');
  if (!approver) throw denied();
  const { user_id, provider, subject, upstream_sub, upstream_sid, authenticated_at, expires_at } = approver.session;
  const client = { name: request.client_id, address: request.address };
  const inherited = { user_id, provider, subject, upstream_sub, upstream_sid, authenticated_at, expires_at };
  const session = newSession(service, randomSecret(), 'device', client, inherited);
  const grant = await grantOf(service, session, false);
  if (!grant) throw denied();

  const answer = await mintAnswer(service, sessionDraft(service, grant));
  const refresh_token = randomSecret();
  await transaction(service.db, async (tx) => {
    await holdUser(tx, grant.user);
    if (!(await findSession(tx, approver.session.id, service.clock())) || !(await spendDeviceGrant(tx, request.hash)))
      throw new StaleRead();
    await insertSession(tx, session);
    await insertRefreshToken(tx, digest(refresh_token), session.id);
    const data = {
      user_id,
      username: grant.user.username,
      provider,
      client: request.client_id,
      address: request.address,
    };
    await recordEvent(service, tx, 'login.succeeded', data);
  });
  return { ...answer, refresh_token };
}
