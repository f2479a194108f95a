// Passmint's own side of SAML: its key, its metadata and its requests.
import { randomBytes } from 'node:crypto';
import { generateServiceProviderMetadata, SAML } from '@node-saml/node-saml';
import { generateKey } from '../../base/algorithms.js';
import { DAY } from '../../base/time.js';
import type { Core } from '../../core.js';
import { addSamlKey, findSamlKey } from '../../store/saml.js';
import type { Provider } from '../definition.js';
import type { LoginAttempt } from '../protocol.js';
import type { IdpMetadata } from './idp-metadata.js';
import { parseCertificate } from './xml-security.js';

/** Both in PEM. */
export interface KeyPair {
  privateKey: string;
  certificate: string;
}

const PKCS8 = { format: 'pem', type: 'pkcs8' } as const;

/** SAML trusts a certificate for being in the metadata, so it is self-signed. */
export async function createKeyPair(now: number): Promise<KeyPair> {
  const [{ default: sshpk }, key] = await Promise.all([import('sshpk'), generateKey('RS256')]);
  const privateKey = String(key.export(PKCS8));
  const certificate = sshpk.createSelfSignedCertificate(
    sshpk.identityFromDN('CN=Passmint'),
    sshpk.parsePrivateKey(privateKey),
    {
      validFrom: new Date(now - DAY),
      validUntil: new Date(now + 20 * 365 * DAY),
      // The first byte keeps the number positive.
      serial: Buffer.concat([Buffer.of(1), randomBytes(15)]),
      purposes: ['signature', 'encryption'],
    },
  );
  return { privateKey, certificate: certificate.toString('pem') };
}

/** Each provider has a key of its own, so that no identity provider can have another's assertions decrypted. */
export async function keyPairOf({ db, vault, clock }: Core, { id, key, certificate }: Provider): Promise<KeyPair> {
  if (key && certificate)
    return { privateKey: String(key.export(PKCS8)), certificate: String(parseCertificate(certificate)) };
  const sealed =
    (await findSamlKey(db, id)) ??
    (await addSamlKey(db, id, await vault.seal(JSON.stringify(await createKeyPair(clock())))));
  return JSON.parse(await vault.open(sealed));
}

const ownSettings = (provider: Provider) => ({
  issuer: provider.entity_id ?? '',
  callbackUrl: provider.redirect_uri,
  identifierFormat: provider.name_id_format ?? null,
});

export function ownMetadata(provider: Provider, { privateKey, certificate }: KeyPair): string {
  return generateServiceProviderMetadata({
    ...ownSettings(provider),
    privateKey,
    publicCerts: certificate,
    decryptionPvk: privateKey,
    decryptionCert: certificate,
    // A signature on the response is as good.
    wantAssertionsSigned: false,
    generateUniqueId: () => '_passmint',
  });
}

/** The nonce belongs to one login, so a response that names this id cannot finish another. */
export const requestIdOf = ({ nonce }: LoginAttempt): string => `_${nonce}`;

export function requestUrl(
  provider: Provider,
  idp: IdpMetadata,
  { privateKey }: KeyPair,
  attempt: LoginAttempt,
  asked: Record<string, unknown>,
): Promise<string> {
  const prompts = String(asked.prompt ?? '').split(' ');
  const saml = new SAML({
    ...ownSettings(provider),
    entryPoint: idp.signOnUrl,
    idpCert: idp.certificates.map(String),
    privateKey,
    signatureAlgorithm: 'sha256',
    digestAlgorithm: 'sha256',
    generateUniqueId: () => requestIdOf(attempt),
    // SAML has no account chooser and no maximum age. A new sign-in serves for both.
    forceAuthn: prompts.includes('login') || prompts.includes('select_account') || asked.max_age !== undefined,
    passive: prompts.includes('none'),
    disableRequestedAuthnContext: !provider.authn_context,
    authnContext: provider.authn_context ? [provider.authn_context] : [],
  });
  return saml.getAuthorizeUrlAsync(attempt.state, {});
}
