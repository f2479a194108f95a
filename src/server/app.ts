import { randomBytes } from 'node:crypto';
import { type IncomingMessage, METHODS, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import Fastify, { type FastifyInstance, type FastifyPluginAsync } from 'fastify';
import { oidcHostRoute } from '../api/oidc/metadata.js';
import { hostMetadataRoute } from '../api/well-known.js';
import { PassmintError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { SECOND } from '../base/time.js';
import { errorBody } from '../http/errors.js';
import { rootPages } from '../pages/routes.js';
import type { Service } from '../service.js';
import { errorHandler } from './error-handler.js';
import { prepareRequests } from './requests.js';
import { allRoutes } from './routes.js';

const REQUEST_TIMEOUT = 30 * SECOND;

/** The standalone service. It listens on nothing. `home` takes the place of the built-in `/` and `/login`. */
export function buildApp(service: Service, home?: FastifyPluginAsync): FastifyInstance {
  const { config } = service;
  const onError = errorHandler(service);
  const app = Fastify({
    trustProxy: config.trustProxy.length > 0 && config.trustProxy,
    bodyLimit: LIMITS.bodyBytes,
    // By default Node allows the headers a minute, and looks for late requests only every 30 seconds.
    http: {
      maxHeaderSize: LIMITS.headerBytes,
      headersTimeout: REQUEST_TIMEOUT,
      connectionsCheckingInterval: SECOND / 2,
    },
    requestTimeout: REQUEST_TIMEOUT,
    routerOptions: { maxParamLength: 2048 },
    // Requests that arrive on open connections during a shutdown are still served.
    return503OnClosing: false,
    genReqId: requestIds(),
    clientErrorHandler: refuseUnparsable,
    frameworkErrors: onError,
    // Schemas are zod's. Left to itself, Fastify would load Ajv for nothing, which slows the start.
    schemaController: { compilersFactory: { buildValidator: noCompiler, buildSerializer: noCompiler } },
  });
  // A proxy may ask `/forward` with the visitor's own method.
  for (const method of METHODS)
    if (method !== 'CONNECT' && !app.supportedMethods.includes(method)) app.addHttpMethod(method);

  app.setErrorHandler(onError);
  app.setNotFoundHandler(() => {
    throw new PassmintError('not_found');
  });
  app.register(allRoutes, { service, prefix: config.prefix });
  oidcHostRoute(app, service);
  app.register(async (site) => {
    await prepareRequests(site, service);
    hostMetadataRoute(site, service);
    if (home) await site.register(home);
    else rootPages(site, service);
  });
  return app;
}

function noCompiler(): never {
  throw new Error('a route with a schema needs acceptInput');
}

/** A proxy's own id is kept, so that both logs can be read together. */
function requestIds(): (request: IncomingMessage) => string {
  const instance = randomBytes(4).toString('hex');
  let count = 0;
  return ({ headers: { 'x-request-id': given } }) =>
    typeof given === 'string' && /^[\w.:-]{1,128}$/.test(given) ? given : `${instance}-${++count}`;
}

function refuseUnparsable(cause: Error & { code?: string }, socket: Duplex): void {
  if (!socket.writable || cause.code === 'ECONNRESET') return void socket.destroy();
  const late = { status: 408, message: 'The request did not arrive within the limit of 30 seconds.' };
  const error = new PassmintError(
    cause.code === 'HPE_HEADER_OVERFLOW' ? 'headers_too_large' : 'invalid_request',
    cause.code === 'ERR_HTTP_REQUEST_TIMEOUT' ? late : {},
  );
  const body = JSON.stringify(errorBody(error));
  const head = [
    `HTTP/1.1 ${error.status} ${STATUS_CODES[error.status]}`,
    'Content-Type: application/json',
    `Content-Length: ${body.length}`,
    'Connection: close',
  ];
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`);
  // Closing at once, with the rest of the request unread, would reset the connection before the response is seen.
  setTimeout(() => socket.destroy(), SECOND).unref();
}
