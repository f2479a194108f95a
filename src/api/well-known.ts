import { deviceCodeGrant } from '../grants/device-code.js';
import { refreshTokenGrant } from '../grants/refresh-token.js';
import { tokenExchangeGrant } from '../grants/token-exchange.js';
import { publicPath } from '../http/cookies.js';
import type { App } from '../http/types.js';
import type { Service } from '../service.js';
import { publishedKeys } from '../tokens/rotation.js';

/** There is no authorization endpoint, so no response type is advertised. */
function metadataOf({ config, keys }: Service) {
  const { publicUrl, deviceClients, jwt } = config;
  const hasDevices = deviceClients.length > 0;
  const inUse = keys.all().filter(keys.isLive);
  return {
    issuer: jwt.issuer,
    jwks_uri: `${publicUrl}/.well-known/jwks.json`,
    token_endpoint: `${publicUrl}/token`,
    revocation_endpoint: `${publicUrl}/revoke`,
    introspection_endpoint: `${publicUrl}/introspect`,
    device_authorization_endpoint: hasDevices ? `${publicUrl}/device/code` : undefined,
    grant_types_supported: [refreshTokenGrant, ...(hasDevices ? [deviceCodeGrant] : []), tokenExchangeGrant].map(
      ({ type }) => type,
    ),
    // Backends that check the JWT with an OpenID library accept only these, and only RS256 if none is listed.
    id_token_signing_alg_values_supported: [...new Set([jwt.algorithm, ...inUse.map(({ algorithm }) => algorithm)])],
    token_endpoint_auth_methods_supported: ['none'],
    revocation_endpoint_auth_methods_supported: ['none'],
    introspection_endpoint_auth_methods_supported: ['none'],
  };
}

export function wellKnownRoutes(app: App, service: Service): void {
  const options = (summary: string) => ({ config: { cors: true }, schema: { tags: ['Service'], summary } });

  // Not cached on the way, so that a backend that meets a new key finds it at once.
  app.get('/.well-known/jwks.json', options('Get the public keys that verify JWTs (JWKS)'), (_request, reply) =>
    reply.header('cache-control', 'no-cache').send(publishedKeys(service.keys)),
  );
  for (const name of ['openid-configuration', 'oauth-authorization-server'])
    app.get(`/.well-known/${name}`, options('Metadata for OAuth clients'), () => metadataOf(service));
}

/** RFC 8414 puts the issuer's path after the well-known one, so this route lies outside the route prefix. */
export function hostMetadataRoute(app: App, service: Service): void {
  app.get(`/.well-known/oauth-authorization-server${publicPath(service.config)}`, (_request, reply) =>
    reply.header('access-control-allow-origin', '*').send(metadataOf(service)),
  );
}
