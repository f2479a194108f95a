// What an identity provider's metadata says.
import type { X509Certificate } from 'node:crypto';
import { isWebUrl } from '../../base/values.js';
import { attributeOf, earliest, isElement, NS, parseXml, select, textOf, XmlProblem } from './xml.js';
import { hasStrongKey, parseCertificate, signedCopy } from './xml-security.js';

export interface Scope {
  domain: string;
  isPattern?: boolean;
}

export interface IdpMetadata {
  entityId: string;
  signOnUrl: string;
  certificates: X509Certificate[];
  scopes: Scope[];
  validUntil: number | undefined;
}

const REDIRECT_BINDING = 'urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect';
const MAX_KEYS = 10;

/** With `signedBy`, only what that certificate signed is read. Whether it has expired is left to the caller. */
export async function parseMetadata(xml: string, signedBy: string | undefined): Promise<IdpMetadata> {
  const received = parseXml(xml);
  const root = signedBy
    ? await signedCopy(xml, received, [String(parseCertificate(signedBy))], 'metadata_certificate')
    : received;
  if (!root) throw new XmlProblem('is not signed, though metadata_certificate is set');

  const entity = onlyEntity(root);
  const entityId = attributeOf(entity, 'entityID');
  if (!entityId || !/^[^\p{Cc}]{1,1024}$/u.test(entityId)) throw new XmlProblem('has no usable entityID');
  const role = select(entity, NS.metadata, 'IDPSSODescriptor').find((descriptor) =>
    attributeOf(descriptor, 'protocolSupportEnumeration')?.split(/\s+/).includes(NS.protocol),
  );
  if (!role) throw new XmlProblem('describes no SAML 2.0 identity provider');
  return {
    entityId,
    signOnUrl: signOnUrl(role),
    certificates: signingCertificates(role),
    scopes: [entity, role].flatMap(scopesOf),
    validUntil: earliest([root, entity, role], 'validUntil'),
  };
}

/** Some products wrap their one entity in a list. */
function onlyEntity(root: Element): Element {
  if (isElement(root, NS.metadata, 'EntityDescriptor')) return root;
  if (!isElement(root, NS.metadata, 'EntitiesDescriptor')) throw new XmlProblem('is not SAML metadata');
  const [entity, second] = select(root, NS.metadata, 'EntityDescriptor');
  if (entity && !second && select(root, NS.metadata, 'EntitiesDescriptor').length === 0) return entity;
  throw new XmlProblem("is an aggregate. Give one identity provider's own metadata");
}

function signOnUrl(role: Element): string {
  const service = select(role, NS.metadata, 'SingleSignOnService').find(
    (endpoint) => attributeOf(endpoint, 'Binding') === REDIRECT_BINDING,
  );
  const url = attributeOf(service, 'Location');
  if (url && url.length <= 2048 && isWebUrl(url)) return url;
  throw new XmlProblem('names no SingleSignOnService URL with the HTTP-Redirect binding');
}

function signingCertificates(role: Element): X509Certificate[] {
  const listed = select(role, NS.metadata, 'KeyDescriptor')
    .filter((key) => (attributeOf(key, 'use') ?? 'signing') === 'signing')
    // Any further certificates of a key are its chain, whose holders are not the identity provider.
    .flatMap((key) => select(key, NS.signature, 'KeyInfo', 'X509Data', 'X509Certificate').slice(0, 1));
  if (listed.length > MAX_KEYS) throw new XmlProblem('has more than 10 signing certificates');
  const usable = listed.flatMap((element) => parseCertificate(textOf(element)) ?? []).filter(hasStrongKey);
  if (usable.length === 0) throw new XmlProblem('has no signing certificate with an RSA key of 2048 bits or more');
  return usable;
}

const scopesOf = (descriptor: Element): Scope[] =>
  select(descriptor, NS.metadata, 'Extensions')
    .flatMap((extensions) => select(extensions, NS.shibboleth, 'Scope'))
    .map((scope) => ({
      domain: textOf(scope).trim(),
      isPattern: /^(true|1)$/.test(attributeOf(scope, 'regexp') ?? ''),
    }));
