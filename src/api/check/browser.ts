// What a check answers to the browser itself: the way to a login, and the paths below /.passmint/.
import type { FastifyReply } from 'fastify';
import type { SiteHost } from '../../access/sites/directory.js';
import { redeemCode } from '../../access/sites/handoff.js';
import { OWN_PATH } from '../../access/sites/site.js';
import { PassmintError } from '../../base/errors.js';
import { digest } from '../../base/random.js';
import { handoffUrl, signInDetour } from '../../http/proxy-login.js';
import { isPageNavigation, isPrefetch, refusePrefetch } from '../../http/request-kind.js';
import { MAX_URL_LENGTH } from '../../http/return-url.js';
import { bindHandoff, handoffSecrets, setSiteCookie } from '../../http/site-cookies.js';
import type { Service } from '../../service.js';
import { sendRedirect, sendSignedOut } from '../proxy-responses.js';
import type { Visit } from './visit.js';

export const pageAt = ({ origin }: SiteHost, uri: string): string => origin + (uri[0] === '/' ? uri : '/');

/** Sends a page navigation to sign in and then back to `uri`. Anything else gets a 401. */
export function askToSignIn(service: Service, reply: FastifyReply, host: SiteHost, { uri, method }: Visit): void {
  const { config } = service;
  if (!isPageNavigation(reply.request, method)) return void sendSignedOut(service, reply);
  const detour = signInDetour(service, pageAt(host, uri));
  if (!host.hasOwnCookie || !detour.startsWith(`${config.publicUrl}/login`)) return void sendRedirect(reply, detour);
  const binding = digest(bindHandoff(config, reply, host));
  const url = handoffUrl(config, pageAt(host, uri), binding);
  // This URL has to fit into the login's as `next`.
  sendRedirect(reply, url.length > MAX_URL_LENGTH ? handoffUrl(config, pageAt(host, '/'), binding) : url);
}

export async function serveOwnPath(service: Service, reply: FastifyReply, host: SiteHost, visit: Visit, path: string) {
  const { request } = reply;
  const query = new URLSearchParams(/\?(.*)/s.exec(visit.uri)?.[1]);

  if (path === `${OWN_PATH}/callback` && visit.method === 'GET' && host.hasOwnCookie) {
    refusePrefetch(request);
    const secrets = handoffSecrets(request, host);
    const { cookie, maxAge, next } = await redeemCode(service, host, query.get('code') ?? '', secrets);
    setSiteCookie(reply, host, cookie, maxAge);
    sendRedirect(reply, next);
  } else if (path === `${OWN_PATH}/logout`) {
    if (host.hasOwnCookie && !isPrefetch(request)) setSiteCookie(reply, host, '', 0);
    sendRedirect(reply, `${service.config.publicUrl}/logout`);
  } else if (path === `${OWN_PATH}/start`) {
    // For ingress-nginx, which can only send a signed-out visitor to a fixed address.
    const uri = query.get('rd') ?? '/';
    askToSignIn(service, reply, host, { ...visit, uri: uri.startsWith(OWN_PATH) ? '/' : uri });
  } else throw new PassmintError('not_found');
}
