// What clients and resources read to configure themselves and to check tokens. None of it needs the database.

import { PassmintError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { resourceMetadata, serverMetadata } from '../../clients/metadata.js';
import { requiredText, textOf } from '../../clients/parameters.js';
import { introspect } from '../../clients/userinfo.js';
import { idParams } from '../../http/schemas.js';
import type { App } from '../../http/types.js';
import type { Service } from '../../service.js';
import { publishedKeys } from '../../tokens/rotation.js';
import { allowAnyOrigin, onlyWhenActive, parameters } from './scope.js';

export function oidcMetadataRoutes(root: App, service: Service): void {
  const { oidc } = service;
  root.register(async (app: App) => {
    onlyWhenActive(app, service);
    allowAnyOrigin(app);

    app.get('/oidc/.well-known/openid-configuration', { schema: { summary: 'OpenID Connect discovery' } }, () =>
      serverMetadata(service),
    );

    // Not cached on the way, so that a client that meets a new key finds it at once.
    app.get('/oidc/jwks', { schema: { summary: 'The public keys of the OpenID provider' } }, (_request, reply) =>
      reply.header('cache-control', 'no-cache').send(publishedKeys(oidc.keys)),
    );

    const schema = { summary: "A resource's metadata (RFC 9728)", params: idParams };
    app.get('/oidc/resources/:id', { schema }, (request) => {
      const resource = oidc.resources.find(request.params.id);
      if (!resource?.enabled) throw new PassmintError('not_found', { message: 'There is no resource with this id.' });
      return resourceMetadata(service, resource);
    });

    const introspection = { summary: 'Check an access token (RFC 7662)', body: parameters('token', 'resource') };
    app.post('/oidc/introspect', { schema: introspection }, ({ body }, reply) => {
      reply.header('cache-control', 'no-store');
      return introspect(service, requiredText(body, 'token', LIMITS.bodyBytes), textOf(body, 'resource'));
    });
  });
}

/** RFC 8414 puts the issuer's path after the well-known part, so this route is outside the route prefix. */
export function oidcHostRoute(root: App, service: Service): void {
  const { pathname } = new URL(service.config.oidc.issuer);
  root.register(async (app: App) => {
    onlyWhenActive(app, service);
    allowAnyOrigin(app);
    app.get(`/.well-known/oauth-authorization-server${pathname}`, () => serverMetadata(service));
  });
}
