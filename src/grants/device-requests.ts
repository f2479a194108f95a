// A device's request, from its two codes until it is approved (RFC 8628). Each issuer keeps these in a table of its own.
import { randomInt } from 'node:crypto';
import { PassmintError } from '../base/errors.js';
import { digest, randomSecret } from '../base/random.js';
import { SECOND, toSeconds } from '../base/time.js';
import type { Core } from '../core.js';
import type { RequestOrigin } from '../sessions/session.js';
import {
  type DeviceGrant,
  type DeviceTable,
  findDeviceGrant,
  insertDeviceGrant,
  updatePendingGrant,
} from '../store/device-grants.js';
import { retryOnRace } from '../store/transactions.js';

/** Consonants only, so a code spells no word and has no look-alikes (section 6.1). */
const ALPHABET = 'BCDFGHJKLMNPQRSTVWXZ';
const POLL_INTERVAL = 5 * SECOND;

const hashCode = ({ vault }: Core, typed: string) =>
  vault.hash('user-code', typed.toUpperCase().replace(/[^A-Z0-9]/g, ''));

export function startDeviceRequest(
  context: Core,
  table: DeviceTable,
  client_id: string,
  origin: RequestOrigin,
  request?: string,
) {
  const { config, clock, db } = context;
  return retryOnRace(async () => {
    const device_code = randomSecret();
    const user_code = 'XXXX-XXXX'.replace(/X/g, () => ALPHABET.charAt(randomInt(ALPHABET.length)));
    const now = clock();
    await insertDeviceGrant(db, table, {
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
      request,
    });
    const verification_uri = `${config.publicUrl}/device`;
    const verification_uri_complete = `${verification_uri}?user_code=${user_code}`;
    const times = { expires_in: toSeconds(config.stateTtl), interval: toSeconds(POLL_INTERVAL) };
    return { device_code, user_code, verification_uri, verification_uri_complete, ...times };
  });
}

/** The request that a typed code stands for, while it waits for a decision. */
export async function waitingRequest(context: Core, userCode: string): Promise<DeviceGrant> {
  const find = (table: DeviceTable) => findDeviceGrant(context.db, table, 'user_code', hashCode(context, userCode));
  const request = (await find('device_grants')) ?? (await find('oidc_device_grants'));
  if (request?.status === 'pending' && request.expires_at > context.clock()) return request;
  throw new PassmintError('invalid_user_code');
}

export const denied = () => new PassmintError('access_denied', { status: 400, message: 'The request was denied.' });

/** One poll. Until the request is approved, it throws what the device is to be told. */
export async function approvedRequest({ clock, db }: Core, table: DeviceTable, deviceCode: string, clientId: string) {
  const now = clock();
  const request = await findDeviceGrant(db, table, 'hash', digest(deviceCode));
  if (request?.client_id !== clientId) throw new PassmintError('invalid_grant');
  if (request.expires_at <= now) throw new PassmintError('expired_token');
  if (request.status === 'denied') throw denied();
  if (request.status === 'approved') return request;
  // A second's slack allows for the network.
  const hasty = now - request.polled_at < request.poll_interval - SECOND;
  await updatePendingGrant(db, table, request.hash, {
    polled_at: now,
    poll_interval: Math.min(request.poll_interval + (hasty ? POLL_INTERVAL : 0), 60 * SECOND),
  });
  throw new PassmintError(hasty ? 'slow_down' : 'authorization_pending');
}
