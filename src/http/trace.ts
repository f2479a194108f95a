import { finished } from 'node:stream';
import type { FastifyInstance } from 'fastify';
import { endTrace, parseTraceparent, runInTrace } from '../base/trace.js';

/** What the routes of this scope send to providers and webhooks carries the request's `traceparent`. */
export function followTraces(app: FastifyInstance): void {
  // Not earlier, since reading the body loses the asynchronous context.
  app.addHook('preValidation', (request, reply, done) => {
    const trace = parseTraceparent(request.headers.traceparent);
    if (!trace) return done();
    finished(reply.raw, () => endTrace(trace));
    runInTrace(trace, done);
  });
}
