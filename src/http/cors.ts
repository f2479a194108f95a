import cors, { type FastifyCorsOptions } from '@fastify/cors';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Config } from '../config/load.js';

const OFF: FastifyCorsOptions = { origin: false };
const ON: FastifyCorsOptions = {
  origin: true,
  credentials: true,
  methods: ['GET', 'POST'],
  allowedHeaders: ['authorization', 'content-type', 'x-requested-with'],
  maxAge: 600,
};

/** Only routes that ask for it have CORS, and only for exact origins. */
export function allowListedOrigins(app: FastifyInstance, { origins }: Config): void {
  const patterns: RegExp[] = [];
  app.addHook('onRoute', ({ url, config }) => {
    if (config?.cors) patterns.push(new RegExp(`^${url.replaceAll('.', '\\.').replace(/:\w+/g, '[^/]+')}(\\?|$)`));
  });
  // A preflight has a route of its own, so it is matched by its path.
  const applies = ({ method, url, routeOptions }: FastifyRequest) =>
    method === 'OPTIONS' ? patterns.some((pattern) => pattern.test(url)) : routeOptions.config.cors;

  app.register(cors, {
    delegator(request, done) {
      const { origin } = request.headers;
      done(null, origin && origins.includes(origin) && applies(request) ? ON : OFF);
    },
  });
}
