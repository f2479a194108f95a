import { deviceCodeGrant } from '../grants/device-code.js';
import { refreshTokenGrant } from '../grants/refresh-token.js';
import { tokenExchangeGrant } from '../grants/token-exchange.js';
import type { App } from '../http/types.js';
import type { Service } from '../service.js';
import { publishedKeys } from '../tokens/rotation.js';

export function wellKnownRoutes(app: App, { config, keys }: Service): void {
  const options = (summary: string) => ({ config: { cors: true }, schema: { tags: ['Service'], summary } });

  // Not cached on the way, so that a backend that meets a new key finds it at once.
  app.get('/.well-known/jwks.json', options('The public keys'), (_request, reply) =>
    reply.header('cache-control', 'no-cache').send(publishedKeys(keys)),
  );

  const { publicUrl, deviceClients } = config;
  const hasDevices = deviceClients.length > 0;
  // There is no authorization endpoint and no ID token, so none is advertised.
  const metadata = {
    issuer: config.jwt.issuer,
    jwks_uri: `${publicUrl}/.well-known/jwks.json`,
    token_endpoint: `${publicUrl}/token`,
    revocation_endpoint: `${publicUrl}/revoke`,
    introspection_endpoint: `${publicUrl}/introspect`,
    device_authorization_endpoint: hasDevices ? `${publicUrl}/device/code` : undefined,
    grant_types_supported: [refreshTokenGrant, ...(hasDevices ? [deviceCodeGrant] : []), tokenExchangeGrant].map(
      ({ type }) => type,
    ),
    response_types_supported: [],
    token_endpoint_auth_methods_supported: ['none'],
    revocation_endpoint_auth_methods_supported: ['none'],
    introspection_endpoint_auth_methods_supported: ['none'],
  };
  app.get('/.well-known/openid-configuration', options('Metadata for OAuth clients'), () => metadata);
}
