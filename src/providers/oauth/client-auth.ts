import { createHash } from 'node:crypto';
import { importPKCS8 } from 'jose/key/import';
import type { ClientAuth } from 'openid-client';
import { algorithmFor } from '../../base/algorithms.js';
import type { Provider } from '../definition.js';
import { basicAuthorization, misconfigured } from './calls.js';
import { loadLibrary } from './library.js';

/** RFC 6749, section 2.3.1, has Basic credentials percent-encoded, but many servers do not decode them. */
const PLAIN_BASIC = 'client_secret_basic without percent-encoding';
const [POST, BASIC] = ['client_secret_post', 'client_secret_basic'];

const needsEncoding = ({ client_id, client_secret = '' }: Provider) => /[^\w.!~*'()-]/.test(client_id + client_secret);

/** The ways to authenticate this client, in the order to try them. */
export function authMethods(provider: Provider, advertised: string[]): string[] {
  const { auth_method = 'auto', client_secret, quirks } = provider;
  if (auth_method === 'auto' && !client_secret && !quirks.clientSecret) return ['private_key_jwt'];
  // The form comes first where there is a choice, since it has only one encoding.
  const first = quirks.authMethod ?? (advertised.includes(BASIC) && !advertised.includes(POST) ? BASIC : POST);
  const methods = auth_method === 'auto' ? [first, first === POST ? BASIC : POST] : [auth_method];
  return methods.includes(BASIC) && needsEncoding(provider) ? [...methods, PLAIN_BASIC] : methods;
}

/** Some providers, such as Entra ID, find the key by the thumbprint of its certificate. */
function thumbprints({ private_key = '', key_id = '' }: Provider) {
  const certificate = /-BEGIN CERTIFICATE-+([^-]+)/.exec(private_key.replaceAll('\\n', '\n'))?.[1];
  if (certificate) return { 'x5t#S256': createHash('sha256').update(certificate, 'base64').digest('base64url') };
  // Consoles show the SHA-1 thumbprint in hex.
  return /^[\da-f]{40}$/i.test(key_id) ? { x5t: Buffer.from(key_id, 'hex').toString('base64url') } : undefined;
}

export function credentialsFix(provider: Provider, method: string): string {
  if (method === 'none') return 'Check the client id, and that the client is a public one.';
  if (method !== 'private_key_jwt') return 'Check the client id and secret.';
  return provider.key_id || thumbprints(provider)
    ? 'Check the client id, private_key and key_id.'
    : "The assertion names no key. Set key_id, or add the key's certificate to private_key.";
}

/** `audience` is whom a client assertion is addressed to. */
export async function clientAuth(provider: Provider, method: string, audience: string): Promise<ClientAuth> {
  const library = await loadLibrary();
  const { client_id, key, key_id, quirks } = provider;
  if (method === 'none') return library.None();
  if (method === 'private_key_jwt') {
    const alg = key && algorithmFor(key);
    if (!key || !alg) throw misconfigured('private_key_jwt needs private_key.');
    return library.PrivateKeyJwt(await importPKCS8(String(key.export({ type: 'pkcs8', format: 'pem' })), alg), {
      [library.modifyAssertion](header, claims) {
        // The library would call EdDSA by its newer name, Ed25519, which few servers know.
        Object.assign(header, { alg, kid: key_id }, thumbprints(provider));
        // Some providers refuse an assertion from even a second ahead of their own clock.
        const iat = Number(claims.iat) - 10;
        Object.assign(claims, { aud: audience, iat, nbf: iat, exp: iat + 60 });
      },
    });
  }
  const secret = provider.client_secret ?? (await quirks.clientSecret?.(provider)) ?? '';
  if (method === POST) return library.ClientSecretPost(secret);
  if (method === BASIC && needsEncoding(provider)) return library.ClientSecretBasic(secret);
  // The library encodes even "-" and "_", which a server that does not decode would refuse.
  return (_server, _client, _body, headers) => headers.set('authorization', basicAuthorization(client_id, secret));
}
