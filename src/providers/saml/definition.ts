// The checks of a SAML provider's fields. Nothing is fetched for them.

import type { KeyObject } from 'node:crypto';
import type { Problems } from '../../base/errors.js';
import { isPlainHttp } from '../../outbound/urls.js';
import type { Fields } from '../fields.js';
import type { AttributeMap } from '../mapping/attribute-map.js';
import { parseMetadata } from './idp-metadata.js';
import { XmlProblem } from './xml.js';
import { hasStrongKey, parseCertificate } from './xml-security.js';

const firstOf = (name: string) => [`${name}.0`, name];

const SAML_MAP: AttributeMap = {
  user_id: ['name_id'],
  username: ['eduPersonPrincipalName', 'uid'],
  email: firstOf('mail'),
  display_name: firstOf('displayName'),
  given_name: firstOf('givenName'),
  surname: firstOf('sn'),
  groups: ['memberships'],
};

export const defaultMap = ({ authn_context }: Fields): AttributeMap =>
  authn_context ? { ...SAML_MAP, claim_acr: ['acr'] } : SAML_MAP;

/** Gives the upstream: the entity id, or the metadata's URL in its place until the metadata has been fetched. */
export async function checkFields(fields: Fields, key: KeyObject | undefined, problems: Problems): Promise<string> {
  for (const name of ['certificate', 'metadata_certificate'] as const) {
    const certificate = fields[name] ? parseCertificate(fields[name]) : null;
    if (certificate === undefined) problems[name] = 'is not a readable certificate. Give a whole PEM certificate.';
    else if (certificate && !hasStrongKey(certificate)) problems[name] = 'must be for an RSA key of 2048 bits or more.';
    else if (name === 'certificate' && key && certificate?.checkPrivateKey(key) === false)
      problems[name] = 'is not the certificate of private_key.';
  }
  const both = 'Leave both out, and Passmint makes its own.';
  if (fields.private_key && !fields.certificate) problems.certificate = `is required with private_key. ${both}`;
  if (fields.certificate && !fields.private_key) problems.private_key = `is required with certificate. ${both}`;
  return (await checkMetadata(fields, problems)) ?? '';
}

async function checkMetadata({ metadata, metadata_url: url, metadata_certificate }: Fields, problems: Problems) {
  if (metadata && url) problems.metadata = 'is set together with metadata_url. Keep one of them.';
  if (!metadata && !url)
    problems.metadata_url = "is required, unless the identity provider's metadata itself is given.";
  if (url && isPlainHttp(url) && !metadata_certificate)
    problems.metadata_url = 'is plain HTTP. Use https, or set metadata_certificate if the metadata is signed.';
  if (!metadata || url || problems.metadata_certificate) return url;
  try {
    return (await parseMetadata(metadata, metadata_certificate)).entityId;
  } catch (error) {
    if (!(error instanceof XmlProblem)) throw error;
    problems.metadata = metadata.startsWith('<')
      ? `${error.message}.`
      : 'must be the XML itself. For a URL use metadata_url, and for a path the _FILE form.';
    return undefined;
  }
}
