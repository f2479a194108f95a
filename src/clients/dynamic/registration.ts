// Dynamic client registration (RFC 7591).
import { PassmintError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import { digest, randomSecret } from '../../base/random.js';
import { DAY, toSeconds } from '../../base/time.js';
import type { Core } from '../../core.js';
import { recordEvent } from '../../events/record.js';
import { saveDynamicClientRow, trimUnapprovedClients } from '../../store/oidc-dynamic-clients.js';
import { atomically } from '../../store/transactions.js';
import { isLocalTarget } from '../redirect-uris.js';
import { readDescription } from './description.js';
import { newRegistrationId } from './ids.js';

/** Beyond this the oldest make room. Refusing new ones would let a flood lock everyone out for a day. */
const MOST_UNAPPROVED = 10_000;

const AUTH_METHODS: unknown[] = ['none', 'client_secret_basic', 'client_secret_post'];

/** Whether `OIDC_REGISTRATION_REDIRECTS` covers a redirect URI. */
export function mayRegister({ config }: Core, uri: string): boolean {
  const { protocol, origin } = new URL(uri);
  const isWeb = /^https?:$/.test(protocol);
  const names = isWeb ? [origin, ...(isLocalTarget(uri) ? ['loopback'] : [])] : [protocol];
  return names.some((name) => config.oidc.registrationRedirects.includes(name));
}

/** The response says what was registered, which may be less than what was asked for. */
export async function registerClient(core: Core, body: Json) {
  const method = body.token_endpoint_auth_method ?? 'none';
  if (!AUTH_METHODS.includes(method))
    throw new PassmintError('invalid_client_metadata', {
      message: `token_endpoint_auth_method: must be one of: ${AUTH_METHODS.join(', ')}.`,
    });
  const secret = method === 'none' ? undefined : randomSecret();
  const description = readDescription(body, {
    fallbackName: 'An unnamed application',
    isAllowed: (uri) => mayRegister(core, uri),
    secrets: secret ? [{ hash: digest(secret) }] : [],
  });

  const id = newRegistrationId();
  const now = core.clock();
  await atomically(core.db, async (tx) => {
    await saveDynamicClientRow(tx, {
      id,
      description: JSON.stringify(description),
      approved: 0,
      approved_by: null,
      expires_at: now + DAY,
    });
    await trimUnapprovedClients(tx, MOST_UNAPPROVED);
    await recordEvent(core, tx, 'client.registered', { client: id, label: description.label });
  });
  return {
    client_id: id,
    client_id_issued_at: toSeconds(now),
    ...(secret && { client_secret: secret, client_secret_expires_at: 0 }),
    client_name: description.label,
    redirect_uris: description.redirect_uris,
    grant_types: description.grant_types,
    response_types: ['code'],
    token_endpoint_auth_method: method,
  };
}
