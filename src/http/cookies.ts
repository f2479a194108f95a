// The JWT, gate and login cookies. The session cookie is in browser-session.ts.

import type { CookieSerializeOptions } from '@fastify/cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Credentials } from '../access/credentials.js';
import { gateValue } from '../access/gate.js';
import { digest, randomSecret } from '../base/random.js';
import { toSeconds } from '../base/time.js';
import type { Config } from '../config/load.js';
import type { Provider } from '../providers/definition.js';
import type { Service } from '../service.js';
import type { Session } from '../store/sessions.js';
import { bearerOf } from './input.js';
import type { RequestHead } from './types.js';

const GATE_COOKIE = 'passmint_gate';
const LOGIN_COOKIE = 'passmint_login_';
const LOGIN_COOKIES_KEPT = 10;
const LOGOUT_COOKIE = 'passmint_logout';
/** Long enough for a logout at the provider, in seconds. */
const LOGOUT_COOKIE_AGE = 120;
/** Each value may cost a signature check or a query. */
const VALUES_TRIED = 8;
/** Browsers keep no cookie past 4 KiB, and nginx by default reads no more than that of a response's headers. */
const HEADER_BUDGET = 4096;
const OTHER_HEADERS = 800;

/**
 * Every value of a cookie. After a change of cookie domain a browser holds two of one name and sends the older first,
 * which is the only one that cookie parsers keep.
 */
export function cookieValues({ headers: { cookie = '' } }: RequestHead, name: string): string[] {
  const values: string[] = [];
  for (let start = 0; start < cookie.length && values.length < VALUES_TRIED; start++) {
    while (cookie[start] === ' ') start++;
    const semicolon = cookie.indexOf(';', start);
    const end = semicolon < 0 ? cookie.length : semicolon;
    if (cookie.startsWith(name, start) && cookie[start + name.length] === '=') {
      const value = cookie.slice(start + name.length + 1, end).trim();
      if (value) values.push(value[0] === '"' ? value.slice(1, -1) : value);
    }
    start = end;
  }
  return values;
}

export const credentialsOf = (config: Config, request: RequestHead): Credentials => ({
  bearer: bearerOf(request),
  tokens: cookieValues(request, config.cookie.name),
  gates: cookieValues(request, GATE_COOKIE),
});

/** The first JWT cookie that holds, or else the first. */
export function tokenCookie({ checker, config }: Service, request: RequestHead): string | undefined {
  const tokens = cookieValues(request, config.cookie.name);
  return (tokens.length > 1 && tokens.find((token) => checker.check(token))) || tokens[0];
}

export const publicPath = ({ publicUrl }: Config): string => new URL(publicUrl).pathname;

/** Never strict: the way back from a provider is a cross-site navigation. */
export const sameSiteOf = ({ cookie }: Config) => (cookie.sameSite === 'none' ? 'none' : 'lax');

const siteWide = (config: Config): CookieSerializeOptions => ({
  path: '/',
  domain: config.cookie.domain,
  secure: config.secure,
  httpOnly: true,
  sameSite: sameSiteOf(config),
});

const tokenOptions = (config: Config) => ({
  ...siteWide(config),
  httpOnly: config.cookie.httpOnly,
  sameSite: config.cookie.sameSite,
});

/** `location` is the redirect that goes with it, which counts towards the size of the headers. */
export function setTokenCookie(
  { config, log }: Service,
  reply: FastifyReply,
  token: string,
  lifetime: number,
  location = '',
): void {
  const { name } = config.cookie;
  if (name.length + token.length + location.length + OTHER_HEADERS <= HEADER_BUDGET) {
    reply.setCookie(name, token, { ...tokenOptions(config), maxAge: lifetime });
  } else {
    log.warn(
      { bytes: token.length },
      'the JWT is too large for a cookie and was left out; set groups_filter to make it smaller',
    );
    if (reply.request.cookies[name]) reply.clearCookie(name, tokenOptions(config));
  }
}

export function setGateCookie(service: Service, reply: FastifyReply, session: Session): void {
  const maxAge = toSeconds(session.expires_at - session.created_at);
  reply.setCookie(GATE_COOKIE, gateValue(service, session.id), { ...siteWide(service.config), maxAge });
}

export function clearSharedCookies(config: Config, reply: FastifyReply): void {
  reply.clearCookie(config.cookie.name, tokenOptions(config)).clearCookie(GATE_COOKIE, siteWide(config));
}

const logoutOptions = (config: Config) =>
  ({ path: `${publicPath(config)}/login`, secure: config.secure, httpOnly: true, sameSite: 'lax' }) as const;

/** Notes where a logout sends the browser. If that page is behind the proxy, it must not start the next login. */
export function noteLogout(config: Config, reply: FastifyReply, landing: string): void {
  const value = digest(landing.split('#')[0] ?? '');
  reply.setCookie(LOGOUT_COOKIE, value, { ...logoutOptions(config), maxAge: LOGOUT_COOKIE_AGE });
}

/** Whether a login for `next` comes straight from a logout. It says so only once. */
export function followsLogout(config: Config, reply: FastifyReply, next: string | undefined): boolean {
  const noted = reply.request.cookies[LOGOUT_COOKIE];
  if (noted) reply.clearCookie(LOGOUT_COOKIE, logoutOptions(config));
  return next !== undefined && noted === digest(next);
}

/** Cookies that tie a flow to a browser. Two tabs that start with none each get one under a name of its own. */
export const newBindingCookie = (prefix: string) => ({
  name: prefix + randomSecret().replace(/\W/g, '').slice(0, 8),
  secret: randomSecret(),
});

export const bindingCookies = ({ headers: { cookie = '' } }: RequestHead, prefix: string) =>
  [...cookie.matchAll(/(?:^|;) *([\w-]+)=([\w-]{43})(?=;|$)/g)].flatMap(([, name, secret]) =>
    name?.startsWith(prefix) && secret ? [{ name, secret }] : [],
  );

const loginCookies = (request: FastifyRequest) => bindingCookies(request, LOGIN_COOKIE);

export const loginSecrets = (request: FastifyRequest): string[] => loginCookies(request).map(({ secret }) => secret);

/** Sets the cookie that ties logins to this browser. One cookie serves all of its logins. */
export function bindBrowser(config: Config, reply: FastifyReply, provider: Provider, scripted = false) {
  const held = loginCookies(reply.request);
  const { name, secret } = held.at(-1) ?? newBindingCookie(LOGIN_COOKIE);
  // A provider that posts its response, or an app on another site, sends no Lax cookie.
  const crossSite =
    scripted || provider.protocol === 'saml' || provider.authorize_params?.includes('response_mode=form_post');
  const options = {
    path: provider.redirect_uri.startsWith(`${config.publicUrl}/`) ? publicPath(config) : '/',
    secure: config.secure,
    httpOnly: true,
    sameSite: crossSite && config.secure ? 'none' : 'lax',
  } as const;
  for (const old of held.slice(0, -LOGIN_COOKIES_KEPT)) reply.clearCookie(old.name, options);
  reply.setCookie(name, secret, { ...options, maxAge: toSeconds(config.stateTtl) });
  return { secret, isNew: held.length === 0 };
}
