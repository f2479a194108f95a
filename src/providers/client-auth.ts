import { randomUUID } from 'node:crypto';
import { SignJWT } from 'jose';
import { algorithmFor } from '../tokens/algorithms.js';
import { misconfigured } from './calls.js';
import type { AUTH_METHODS } from './fields.js';
import type { Metadata } from './metadata.js';
import type { Upstream } from './upstream.js';

export type AuthMethod = Exclude<(typeof AUTH_METHODS)[number], 'auto'>;

/** The ways to authenticate this client, in the order to try them. */
export function authMethods({ provider, secretMethod }: Upstream, { authMethods: advertised }: Metadata): AuthMethod[] {
  if (provider.auth_method && provider.auth_method !== 'auto') return [provider.auth_method];
  if (!provider.client_secret && !provider.quirks.clientSecret) return ['private_key_jwt'];
  // The form comes first where there is a choice, since servers disagree on how Basic credentials are encoded.
  const basicOnly = advertised.includes('client_secret_basic') && !advertised.includes('client_secret_post');
  const first =
    secretMethod ?? provider.quirks.authMethod ?? (basicOnly ? 'client_secret_basic' : 'client_secret_post');
  return [first, first === 'client_secret_post' ? 'client_secret_basic' : 'client_secret_post'];
}

/** The form fields and headers that authenticate one request. */
export async function credentials({ provider }: Upstream, metadata: Metadata, method: AuthMethod) {
  const { client_id, key, quirks } = provider;
  const form: Record<string, string> = {};
  const headers: Record<string, string> = {};
  if (method !== 'client_secret_basic') form.client_id = client_id;

  if (method === 'private_key_jwt') {
    const alg = key && algorithmFor(key);
    if (!key || !alg) throw misconfigured('private_key_jwt needs private_key.');
    form.client_assertion_type = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer';
    form.client_assertion = await new SignJWT({ iss: client_id, sub: client_id, jti: randomUUID() })
      .setProtectedHeader({ alg, kid: provider.key_id })
      .setAudience((!quirks.assertsToTokenUrl && metadata.issuer) || metadata.token_url)
      .setIssuedAt()
      .setNotBefore('0s')
      .setExpirationTime('1m')
      .sign(key);
  } else if (method !== 'none') {
    const secret = provider.client_secret ?? (await quirks.clientSecret?.(provider)) ?? '';
    if (method === 'client_secret_post') form.client_secret = secret;
    // RFC 6749, section 2.3.1, but "-", "_", "." and "~" stay as they are, for servers that do not decode.
    else headers.authorization = `Basic ${btoa(`${encodeURIComponent(client_id)}:${encodeURIComponent(secret)}`)}`;
  }
  return { form, headers };
}
