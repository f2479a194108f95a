import { userinfoUrl } from './access-token.js';
import { ID_TOKEN_CLAIMS } from './claims.js';
import { DEVICE_GRANT, IDENTITY_SCOPES } from './client.js';
import type { ClientContext } from './issuer.js';
import { type Resource, scopesOf } from './resource.js';

const CLIENT_AUTHENTICATION = ['client_secret_basic', 'client_secret_post', 'none'];

/** OpenID Connect Discovery and RFC 8414. */
export function serverMetadata({ config }: ClientContext) {
  const { issuer, metadataHosts, registrationRedirects } = config.oidc;
  return {
    issuer,
    authorization_endpoint: `${issuer}/authorize`,
    token_endpoint: `${issuer}/token`,
    userinfo_endpoint: userinfoUrl({ config }),
    jwks_uri: `${issuer}/jwks`,
    introspection_endpoint: `${issuer}/introspect`,
    revocation_endpoint: `${issuer}/revoke`,
    device_authorization_endpoint: `${issuer}/device`,
    end_session_endpoint: `${issuer}/logout`,
    registration_endpoint: registrationRedirects.length > 0 ? `${issuer}/register` : undefined,
    client_id_metadata_document_supported: metadataHosts.length > 0 || undefined,
    scopes_supported: IDENTITY_SCOPES,
    claims_supported: ID_TOKEN_CLAIMS,
    response_types_supported: ['code'],
    response_modes_supported: ['query', 'form_post'],
    grant_types_supported: ['authorization_code', 'refresh_token', DEVICE_GRANT, 'client_credentials'],
    subject_types_supported: ['public'],
    id_token_signing_alg_values_supported: ['RS256'],
    code_challenge_methods_supported: ['S256'],
    prompt_values_supported: ['none', 'login', 'consent', 'select_account'],
    token_endpoint_auth_methods_supported: CLIENT_AUTHENTICATION,
    revocation_endpoint_auth_methods_supported: CLIENT_AUTHENTICATION,
    introspection_endpoint_auth_methods_supported: CLIENT_AUTHENTICATION,
    authorization_response_iss_parameter_supported: true,
    backchannel_logout_supported: true,
    backchannel_logout_session_supported: true,
    claims_parameter_supported: false,
    request_parameter_supported: false,
    request_uri_parameter_supported: false,
    op_policy_uri: config.privacyUrl,
    op_tos_uri: config.termsUrl,
  };
}

export const resourceMetadataUrl = ({ config }: Pick<ClientContext, 'config'>, { id }: Resource): string =>
  `${config.oidc.issuer}/resources/${id}`;

/** RFC 9728, which leaves out a list that is empty. */
export const resourceMetadata = ({ config }: ClientContext, resource: Resource) => ({
  resource: resource.url,
  resource_name: resource.label,
  authorization_servers: [config.oidc.issuer],
  scopes_supported: resource.scopes?.length ? [...scopesOf(resource).keys()] : undefined,
  bearer_methods_supported: ['header'],
});
