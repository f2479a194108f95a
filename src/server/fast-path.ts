// Admits token checks from Node's own request handler, which saves routing them. All else goes on to Fastify.
import { isAscii } from 'node:buffer';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { FastifyContextConfig, FastifyInstance } from 'fastify';
import { type Decision, handedOver } from '../api/decision.js';
import { writePrepared } from '../api/prepared-response.js';
import { LIMITS } from '../base/limits.js';

export interface FastPath {
  /** Hears of each request that Fastify never sees. */
  onAdmitted?: (route: string, milliseconds: number) => void;
}

type Route = FastifyContextConfig & { url: string };

const JSON_TYPES = new Set<unknown>(['application/json', 'application/json; charset=utf-8']);

/** Call it before the app is ready. */
export function addFastPath(app: FastifyInstance): FastPath {
  const fastPath: FastPath = {};
  /** By method, then by path. */
  const routes = new Map<string | undefined, Map<string, Route>>();

  app.addHook('onRoute', ({ method, url, config }) => {
    const hasParameters = /[:*]/.test(url);
    if (hasParameters || !(config?.decideByHead || config?.decideByBody)) return;
    for (const name of [method].flat()) routes.set(name, (routes.get(name) ?? new Map()).set(url, { ...config, url }));
  });
  // During a shutdown, Fastify tells each client to close its connection.
  app.addHook('preClose', async () => routes.clear());

  function serve(request: IncomingMessage, response: ServerResponse, route: Route, body?: Buffer): void {
    const started = fastPath.onAdmitted ? performance.now() : 0;
    const decision = decide(route, request, body);
    if (typeof decision === 'object') {
      writePrepared(response, decision);
      fastPath.onAdmitted?.(route.url, performance.now() - started);
      return;
    }
    if (decision) handedOver.set(request, decision);
    if (body) request.unshift(body);
    app.routing(request, response);
  }

  /** Waiting for the rest of a body, with its limits on size and time, is left to Fastify. */
  function serveWithBody(request: IncomingMessage, response: ServerResponse, route: Route): void {
    const length = Number(request.headers['content-length']);
    const isWhole = length > 0 && length <= LIMITS.bodyBytes && length === request.readableLength;
    if (isWhole && JSON_TYPES.has(request.headers['content-type'])) serve(request, response, route, request.read());
    else app.routing(request, response);
  }

  app.server.removeAllListeners('request').on('request', (request, response) => {
    const { method, url = '' } = request;
    const queryAt = url.indexOf('?');
    const route = routes.get(method)?.get(queryAt < 0 ? url : url.slice(0, queryAt));
    // Reading all waiting requests first and then serving them in a row is up to a fifth faster than alternating.
    // By then Node has also read a body that arrived together with its headers.
    if (route) setImmediate(route.decideByHead ? serve : serveWithBody, request, response, route);
    else app.routing(request, response);
  });
  return fastPath;
}

function decide(route: Route, request: IncomingMessage, body: Buffer | undefined): Decision | undefined {
  try {
    if (!body) return route.decideByHead?.(request);
    return isAscii(body) ? route.decideByBody?.(request, body.toString('latin1')) : undefined;
  } catch (error) {
    return () => {
      throw error;
    };
  }
}
