import { PassmintError } from '../../base/errors.js';
import { registerClient } from '../../clients/dynamic/registration.js';
import type { App, Routes } from '../../http/types.js';
import { allowAnyOrigin, onlyWhenActive, parameters } from './scope.js';

export const registrationRoutes: Routes = (root, service, throttle) => {
  root.register(async (app: App) => {
    onlyWhenActive(app, service);
    allowAnyOrigin(app);

    const body = parameters('client_name', 'redirect_uris', 'grant_types', 'token_endpoint_auth_method');
    app.post(
      '/oidc/register',
      { schema: { summary: 'Register a client (RFC 7591)', body } },
      async (request, reply) => {
        if (service.config.oidc.registrationRedirects.length === 0)
          throw new PassmintError('not_found', {
            detail: 'A client tried to register itself. To allow that, set OIDC_REGISTRATION_REDIRECTS.',
          });
        await throttle.start(request);
        return reply.code(201).send(await registerClient(service, request.body));
      },
    );
  });
};
