// What `/auth/forward` and the check routes share.

import type { FastifyReply, FastifyRequest, FastifySchema } from 'fastify';
import { hasStaleGroups } from '../access/query-rules.js';
import { PassmintError } from '../base/errors.js';
import { errorBody } from '../http/errors.js';
import type { App, RequestHead } from '../http/types.js';
import type { Service } from '../service.js';
import type { Claims } from '../tokens/claims.js';
import { carryOut, type Decision, handedOver } from './decision.js';

const FORBIDDEN = new PassmintError('forbidden');
const SIGNED_OUT = errorBody(new PassmintError('unauthenticated'));

/**
 * A proxy that asks with GET may keep the visitor's Content-Length and drop the body. The start of the next request on
 * that connection, which may be another visitor's, would then be read as this body.
 */
const mayLackItsBody = ({ method, headers }: RequestHead) => method === 'GET' && Number(headers['content-length']) > 0;

/** Responds from the first hook, before any body is read: a proxy may pass on the visitor's method and content type. */
export function routeForProxy(
  app: App,
  url: string,
  schema: FastifySchema,
  decide: (request: RequestHead) => Decision,
): void {
  function respond(request: FastifyRequest, reply: FastifyReply): void {
    if (mayLackItsBody(request)) reply.raw.setHeader('connection', 'close');
    carryOut(reply, handedOver.get(request.raw) ?? decide(request));
  }
  const decideByHead = (request: RequestHead) => (mayLackItsBody(request) ? undefined : decide(request));
  const route = { url, config: { decideByHead }, onRequest: respond, handler: respond };
  app.route({ ...route, method: 'GET', schema, exposeHeadRoute: false });
  app.route({ ...route, method: app.supportedMethods.filter((method) => method !== 'GET'), schema: { hide: true } });
}

const sendJson = (reply: FastifyReply, status: number, body: object) =>
  void reply.code(status).header('cache-control', 'no-store').type('application/json').send(JSON.stringify(body));

export const sendError = (reply: FastifyReply, error: PassmintError): void =>
  sendJson(reply, error.status, errorBody(error));

export const sendForbidden = (reply: FastifyReply): void => sendError(reply, FORBIDDEN);

export function sendSignedOut({ config }: Service, reply: FastifyReply, loginUrl?: string): void {
  const body = { ...SIGNED_OUT, login_url: loginUrl ?? `${config.publicUrl}/login` };
  sendJson(reply.header('www-authenticate', 'Bearer'), 401, body);
}

export const sendRedirect = (reply: FastifyReply, url: string): void =>
  void reply.header('cache-control', 'no-store').redirect(url);

/** What an app is told of a visitor. */
export const currentClaims = ({ claims }: { claims: Claims }, now: number): Claims =>
  hasStaleGroups(claims, now) ? { ...claims, groups: [] } : claims;

/** Passes the failure of a late response to the error handler, for a hook that is not async itself. */
export const finishLater = (reply: FastifyReply, work: PromiseLike<unknown>): void =>
  void work.then(undefined, (error) => reply.send(error));

/** Decides at once for a visitor who is known already, and later for one whose cookie is being renewed. */
export function decideFor<Visitor>(
  visitor: Visitor | Promise<Visitor>,
  decide: (visitor: Visitor) => Decision,
): Decision {
  if (!(visitor instanceof Promise)) return decide(visitor);
  return (reply) =>
    finishLater(
      reply,
      visitor.then((renewed) => carryOut(reply, decide(renewed))),
    );
}
