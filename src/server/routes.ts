// Every route, by how much work is done before it. Token checks pass through as little as possible.

import type { FastifyInstance } from 'fastify';
import { adminRoutes } from '../api/admin/index.js';
import { appFlowRoutes } from '../api/app-flow.js';
import { callbackRoutes } from '../api/callback.js';
import { checkRoutes } from '../api/check/routes.js';
import { connectRoutes } from '../api/connect.js';
import { forwardRoute } from '../api/forward.js';
import { handoffRoute } from '../api/handoff.js';
import { healthRoutes } from '../api/health.js';
import { infoRoutes } from '../api/info.js';
import { loginRoutes } from '../api/login.js';
import { logoutRoutes } from '../api/logout.js';
import { meRoute } from '../api/me.js';
import { oauthRoutes } from '../api/oauth.js';
import { authorizeRoutes } from '../api/oidc/authorize.js';
import { oidcLogoutRoutes } from '../api/oidc/logout.js';
import { oidcMetadataRoutes } from '../api/oidc/metadata.js';
import { registrationRoutes } from '../api/oidc/register.js';
import { oidcTokenRoutes } from '../api/oidc/tokens.js';
import { openApiRoute } from '../api/openapi.js';
import { samlRoutes } from '../api/saml.js';
import { testLoginRoutes } from '../api/test-login.js';
import { tokenRoutes } from '../api/token.js';
import { verifyRoutes } from '../api/verify.js';
import { wellKnownRoutes } from '../api/well-known.js';
import { PassmintError } from '../base/errors.js';
import { useSessions } from '../http/browser-session.js';
import { allowListedOrigins } from '../http/cors.js';
import { acceptInput } from '../http/input.js';
import { createThrottle } from '../http/throttle.js';
import type { Routes } from '../http/types.js';
import { openPages, sessionPages } from '../pages/routes.js';
import type { Service } from '../service.js';
import { errorHandler } from './error-handler.js';
import { prepareRequests } from './requests.js';

/** These need the database. */
const STORE_ROUTES: Routes[] = [
  ...[loginRoutes, callbackRoutes, logoutRoutes, connectRoutes, handoffRoute, tokenRoutes, appFlowRoutes],
  ...[oauthRoutes, samlRoutes, infoRoutes, meRoute, testLoginRoutes, adminRoutes, sessionPages],
  ...[authorizeRoutes, oidcTokenRoutes, oidcLogoutRoutes, registrationRoutes],
];

export async function allRoutes(root: FastifyInstance, { service }: { service: Service }): Promise<void> {
  root.setErrorHandler(errorHandler(service));
  acceptInput(root);
  forwardRoute(root, service);
  checkRoutes(root, service);
  healthRoutes(root, service);
  oidcMetadataRoutes(root, service);

  root.register(async (open) => {
    allowListedOrigins(open, service.config);
    verifyRoutes(open, service);
    wellKnownRoutes(open, service);
    openApiRoute(open, service, allRoutes);

    open.register(async (logged) => {
      await prepareRequests(logged, service);
      openPages(logged, service);
      logged.setNotFoundHandler({ config: { page: true } } as object, () => {
        throw new PassmintError('not_found');
      });

      logged.register(async (stored) => {
        stored.addHook('onRequest', (_request, _reply, done) =>
          done(service.feed.isFailing() ? new PassmintError('store_unavailable') : undefined),
        );
        useSessions(stored, service);
        const throttle = await createThrottle(stored, service.config.rateLimit);
        for (const routes of STORE_ROUTES) routes(stored, service, throttle);
      });
    });
  });
}
