// Which of a provider's fields belong to one protocol only. All others work with both.
import { ENDPOINTS, FIELD_NAMES, type FieldName, type Fields } from './fields.js';

export type ProtocolName = NonNullable<Fields['protocol']>;

const OWN_FIELDS: Record<ProtocolName, FieldName[]> = {
  oauth2: [
    ...(['preset', 'client_id', 'client_secret', 'issuer', 'scope', 'site', ...ENDPOINTS] as const),
    ...(['internal_url', 'allow_http', 'auth_method', 'id_token_algorithm', 'pkce', 'authorize_params'] as const),
    ...(['tenant', 'allowed_tenants', 'apple_team_id', 'key_id'] as const),
    ...(['provider_logout', 'post_logout_redirect_uri', 'app_redirect_uris', 'pass_tokens', 'recheck'] as const),
  ],
  saml: [
    ...(['metadata_url', 'metadata', 'metadata_certificate', 'entity_id', 'certificate'] as const),
    ...(['name_id_format', 'authn_context', 'attribute_scopes'] as const),
  ],
};

/** The fields that a provider of this protocol may have. */
export function fieldsOf(protocol: ProtocolName = 'oauth2'): FieldName[] {
  const foreign = OWN_FIELDS[protocol === 'saml' ? 'oauth2' : 'saml'];
  return FIELD_NAMES.filter((name) => !foreign.includes(name));
}

/** A problem for each field that belongs to the other protocol. */
export function foreignFields(given: Fields): Record<string, string> {
  const own = fieldsOf(given.protocol);
  const problem =
    given.protocol === 'saml'
      ? 'is an OAuth field, which a SAML provider does not have. Remove it.'
      : 'is a SAML field. Set protocol to saml, or remove it.';
  return Object.fromEntries(
    FIELD_NAMES.filter((name) => name in given && !own.includes(name)).map((name) => [name, problem]),
  );
}
