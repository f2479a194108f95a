// Not @fastify/cors, which cannot be registered inside a host app that has it already.

import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Config } from '../config/load.js';

const PREFLIGHT = {
  'access-control-allow-methods': 'GET, POST',
  'access-control-allow-headers': 'authorization, content-type, x-requested-with',
  'access-control-max-age': '600',
};

/** Only routes with `config.cors` have CORS, and only for exact origins. */
export function allowListedOrigins(app: FastifyInstance, config: Config): void {
  const origins = new Set(config.origins.filter((origin) => !origin.includes('*')));
  const routes: RegExp[] = [];
  app.addHook('onRoute', (route) => {
    const path = route.url.replaceAll('.', '\\.').replace(/:\w+/g, '[^/]+');
    if (route.config?.cors) routes.push(new RegExp(`^(${[route.method].flat().join('|')}) ${path}(\\?|$)`));
    // A host app's @fastify/cors leaves such a route alone.
    route.config = { ...route.config, cors: false };
  });

  function isAllowed({ method, url, headers }: FastifyRequest): boolean {
    const asked = `${method === 'OPTIONS' ? headers['access-control-request-method'] : method} ${url}`;
    return origins.has(headers.origin ?? '') && routes.some((route) => route.test(asked));
  }

  app.addHook('onRequest', (request, reply, done) => {
    const { origin } = request.headers;
    if (origin) reply.header('vary', 'Origin');
    if (origin && isAllowed(request)) {
      reply.headers({ 'access-control-allow-origin': origin, 'access-control-allow-credentials': 'true' });
      if (request.method === 'OPTIONS') reply.headers(PREFLIGHT);
    }
    done();
  });
  app.options('/*', { schema: { hide: true } }, (_request, reply) => reply.code(204).send());
}
