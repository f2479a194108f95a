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

/** A login alone gives a host no cookie of its own, so there `login_url` leads through the hand-off. */
export const sendSignedOutAt = (service: Service, reply: FastifyReply, { hasOwnCookie, origin }: SiteHost): void =>
  sendSignedOut(service, reply, hasOwnCookie ? `${origin}${OWN_PATH}/start` : undefined);

/** What follows the origin in the URL of a page of this host. Any other address gives the front page. */
function uriAt({ origin }: SiteHost, next: string): string {
  const url = URL.parse(next, origin);
  return url?.origin === origin && !url.pathname.startsWith(OWN_PATH) ? url.pathname + url.search + url.hash : '/';
}

/** Sends a page navigation to sign in and then back to `uri`. Anything else gets a 401. */
export function askToSignIn(service: Service, reply: FastifyReply, host: SiteHost, { uri, method }: Visit): void {
  const { config } = service;
  if (!isPageNavigation(reply.request, method)) return void sendSignedOutAt(service, reply, host);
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
    // For a sign-in link on a public page. ingress-nginx sends visitors here too, and calls the parameter `rd`.
    askToSignIn(service, reply, host, { ...visit, uri: uriAt(host, query.get('next') ?? query.get('rd') ?? '/') });
  } else throw new PassmintError('not_found');
}
