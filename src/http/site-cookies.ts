// The two cookies of a host that has its own. They are set in the response to a check, which the proxy passes on.
import { fastifyCookie } from '@fastify/cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { SiteHost } from '../access/sites/directory.js';
import { toSeconds } from '../base/time.js';
import type { Config } from '../config/load.js';
import { bindingCookies, cookieValues, newBindingCookie } from './cookies.js';
import type { RequestHead } from './types.js';

const isSecure = ({ origin }: SiteHost) => origin.startsWith('https:');

// With this prefix, a browser lets no other host of the domain set the cookie.
const siteCookieName = (host: SiteHost) => (isSecure(host) ? '__Host-passmint_site' : 'passmint_site');
const bindingPrefix = (host: SiteHost) => (isSecure(host) ? '__Host-passmint_handoff_' : 'passmint_handoff_');

function setCookie(reply: FastifyReply, host: SiteHost, name: string, value: string, maxAge: number): void {
  const options = { path: '/', secure: isSecure(host), httpOnly: true, sameSite: 'lax', maxAge } as const;
  reply.header('set-cookie', fastifyCookie.serialize(name, value, options));
}

export const siteCookies = (request: RequestHead, host: SiteHost): string[] =>
  cookieValues(request, siteCookieName(host));

export const setSiteCookie = (reply: FastifyReply, host: SiteHost, value: string, maxAge: number): void =>
  setCookie(reply, host, siteCookieName(host), value, maxAge);

export const handoffSecrets = (request: FastifyRequest, host: SiteHost): string[] =>
  bindingCookies(request, bindingPrefix(host)).map(({ secret }) => secret);

/** Sets the cookie that ties a hand-off to this browser, and gives its secret. One serves all of the browser's tabs. */
export function bindHandoff(config: Config, reply: FastifyReply, host: SiteHost): string {
  const prefix = bindingPrefix(host);
  const { name, secret } = bindingCookies(reply.request, prefix).at(-1) ?? newBindingCookie(prefix);
  setCookie(reply, host, name, secret, toSeconds(config.stateTtl));
  return secret;
}
