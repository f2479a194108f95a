import type { Socket } from 'node:net';
import proxyAddr from '@fastify/proxy-addr';
import { PassmintError } from '../../base/errors.js';
import type { App, RequestHead } from '../../http/types.js';
import type { Service } from '../../service.js';
import { routeForProxy } from '../proxy-responses.js';
import { createCheck, type Role } from './check.js';
import { fromEnvoy, fromForwarded, fromNginx, type Visit } from './visit.js';

const WHOLE = { admits: true, answersBrowser: true };
const STATUS_ONLY = { admits: true, answersBrowser: false };
const AFTER_REFUSAL = { admits: false, answersBrowser: true };

export function checkRoutes(app: App, service: Service): void {
  const { config } = service;
  const check = createCheck(service);
  const isTrusted = proxyAddr.compile(config.trustProxy);
  const trusted = new WeakSet<Socket>();

  function refuseStrangers({ socket }: RequestHead): void {
    if (trusted.has(socket)) return;
    if (isTrusted(socket.remoteAddress ?? '', 0)) return void trusted.add(socket);
    throw new PassmintError('forbidden', {
      message: 'Only a proxy in OAUTH2_TRUST_PROXY may ask for a check.',
      detail: `${socket.remoteAddress} is not in OAUTH2_TRUST_PROXY.`,
    });
  }

  function route(url: string, summary: string, read: (request: RequestHead) => Visit, role: Role): void {
    routeForProxy(app, url, { tags: ['Sites'], summary }, (request) => {
      refuseStrangers(request);
      return check(request, read(request), role, (request.params as { site?: string } | undefined)?.site);
    });
  }

  const envoyPrefix = `${config.prefix}/check/envoy`;
  route('/check/forwarded', 'Check a request for Traefik or Caddy', fromForwarded, WHOLE);
  route('/check/nginx', 'Check a request for nginx', fromNginx, STATUS_ONLY);
  route('/check/nginx/:site', "Check a request for nginx, accepting only one site's hosts", fromNginx, STATUS_ONLY);
  route('/check/signin', 'Get the redirect or page that nginx shows after a refusal', fromNginx, AFTER_REFUSAL);
  route('/check/envoy/*', 'Check a request for Envoy', (request) => fromEnvoy(request, envoyPrefix), WHOLE);
}
