import { randomUUID } from 'node:crypto';
import { SignJWT } from 'jose/jwt/sign';
import { algorithmFor } from '../../base/algorithms.js';
import type { Provider } from '../definition.js';
import type { AUTH_METHODS } from '../fields.js';
import { basicAuthorization, misconfigured } from './calls.js';
import type { Metadata } from './metadata.js';
import type { Upstream } from './upstream.js';

/** RFC 6749, section 2.3.1, has Basic credentials percent-encoded, but many servers do not decode them. */
const PLAIN_BASIC = 'client_secret_basic without percent-encoding';

export type AuthMethod = Exclude<(typeof AUTH_METHODS)[number], 'auto'> | typeof PLAIN_BASIC;

/** The ways to authenticate this client, in the order to try them. */
export function authMethods({ provider, workingMethod }: Upstream, metadata: Metadata): AuthMethod[] {
  const methods = candidates(provider, metadata.authMethods);
  const needsEncoding = [provider.client_id, provider.client_secret ?? ''].some(
    (text) => encodeURIComponent(text) !== text,
  );
  if (needsEncoding && methods.includes('client_secret_basic')) methods.push(PLAIN_BASIC);
  return methods.toSorted((one, other) => Number(other === workingMethod) - Number(one === workingMethod));
}

function candidates({ auth_method = 'auto', client_secret, quirks }: Provider, advertised: string[]): AuthMethod[] {
  if (auth_method !== 'auto') return [auth_method];
  if (!client_secret && !quirks.clientSecret) return ['private_key_jwt'];
  // The form comes first where there is a choice, since it has only one encoding.
  const basicOnly = advertised.includes('client_secret_basic') && !advertised.includes('client_secret_post');
  const first = quirks.authMethod ?? (basicOnly ? 'client_secret_basic' : 'client_secret_post');
  return [first, first === 'client_secret_post' ? 'client_secret_basic' : 'client_secret_post'];
}

/** The form fields and headers that authenticate one request. */
export async function credentials({ provider }: Upstream, metadata: Metadata, method: AuthMethod) {
  const { client_id, key, quirks } = provider;
  const form: Record<string, string> = {};
  const headers: Record<string, string> = {};
  if (method !== 'client_secret_basic' && method !== PLAIN_BASIC) form.client_id = client_id;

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
    else if (method === PLAIN_BASIC) headers.authorization = basicAuthorization(client_id, secret);
    else headers.authorization = basicAuthorization(encodeURIComponent(client_id), encodeURIComponent(secret));
  }
  return { form, headers };
}
