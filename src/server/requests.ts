import cookie from '@fastify/cookie';
import helmet from '@fastify/helmet';
import type { FastifyInstance } from 'fastify';
import { parseTraceparent } from '../base/trace.js';
import { dropForwardedPorts } from '../http/forwarded-for.js';
import { refuseUnstorable } from '../http/input.js';
import { followTraces } from '../http/trace.js';
import type { Service } from '../service.js';

/** Cookies, headers, input checks, tracing and the request log, for all routes but the token checks and discovery. */
export async function prepareRequests(app: FastifyInstance, { log }: Service): Promise<void> {
  if (!app.hasDecorator('parseCookie')) await app.register(cookie);
  await app.register(helmet, { global: false });
  app.addHook('onRequest', (request, reply, done) => {
    dropForwardedPorts(request);
    reply.headers({ 'x-request-id': request.id, 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' });
    done();
  });
  app.addHook('preValidation', (request, _reply, done) => {
    refuseUnstorable(request);
    done();
  });
  followTraces(app);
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
        ...parseTraceparent(request.headers.traceparent),
      },
      'request',
    );
    done();
  });
}
