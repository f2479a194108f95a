// Every route, by how much work is done before it. Token checks pass through as little as possible.
import cookie from '@fastify/cookie';
import helmet from '@fastify/helmet';
import type { FastifyInstance } from 'fastify';
import { PassmintError } from '../errors.js';
import type { Service } from '../service.js';
import { adminRoutes } from './admin/index.js';
import { useSessions } from './browser-session.js';
import { allowListedOrigins } from './cors.js';
import { errorHandler } from './errors.js';
import { acceptInput, refuseUnstorable } from './input.js';
import { openApiRoute } from './openapi.js';
import { openPages, sessionPages } from './pages/routes.js';
import { appFlowRoutes } from './routes/app-flow.js';
import { callbackRoutes } from './routes/callback.js';
import { connectRoutes } from './routes/connect.js';
import { forwardRoute } from './routes/forward.js';
import { healthRoutes } from './routes/health.js';
import { infoRoutes } from './routes/info.js';
import { loginRoutes } from './routes/login.js';
import { logoutRoutes } from './routes/logout.js';
import { meRoute } from './routes/me.js';
import { oauthRoutes } from './routes/oauth.js';
import { tokenRoutes } from './routes/token.js';
import { verifyRoutes } from './routes/verify.js';
import { wellKnownRoutes } from './routes/well-known.js';
import { createThrottle } from './throttle.js';
import type { Routes } from './types.js';

/** These need the database. */
const STORE_ROUTES: Routes[] = [
  ...[loginRoutes, callbackRoutes, logoutRoutes, connectRoutes, tokenRoutes, appFlowRoutes],
  ...[oauthRoutes, infoRoutes, meRoute, adminRoutes, sessionPages],
];

export async function allRoutes(root: FastifyInstance, { service }: { service: Service }): Promise<void> {
  root.setErrorHandler(errorHandler(service));
  acceptInput(root);
  forwardRoute(root, service);
  healthRoutes(root, service);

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

export async function prepareRequests(app: FastifyInstance, { log }: Service): Promise<void> {
  if (!app.hasDecorator('parseCookie')) await app.register(cookie);
  await app.register(helmet, { global: false });
  app.addHook('onRequest', (request, reply, done) => {
    reply.headers({ 'x-request-id': request.id, 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' });
    done();
  });
  app.addHook('preValidation', (request, _reply, done) => {
    refuseUnstorable(request);
    done();
  });
  app.addHook('onResponse', (request, reply, done) => {
    // The route's pattern, since a real path may hold a name and a query may hold a code.
    const { method, id: request_id, ip: address } = request;
    log.info(
      {
        request_id,
        method,
        route: request.routeOptions.url,
        status: reply.statusCode,
        ms: Math.round(reply.elapsedTime),
        address,
      },
      'request',
    );
    done();
  });
}
