// The JWT, gate and login cookies. The session cookie is in browser-session.ts.

import { type CookieSerializeOptions, fastifyCookie } from '@fastify/cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { gateValue } from '../access/gate.js';
import { randomSecret } from '../base/random.js';
import { toSeconds } from '../base/time.js';
import type { Config } from '../config/load.js';
import type { Provider } from '../providers/definition.js';
import type { Service } from '../service.js';
import type { Session } from '../store/sessions.js';

export const GATE_COOKIE = 'passmint_gate';
const LOGIN_COOKIE = 'passmint_login_';
const LOGIN_COOKIES_KEPT = 10;
/** Browsers keep no cookie past 4 KiB, and nginx by default reads no more than that of a response's headers. */
const HEADER_BUDGET = 4096;
const OTHER_HEADERS = 800;

/** For routes that run without the cookie plugin. */
export const cookiesOf = ({ headers }: FastifyRequest): Record<string, string | undefined> =>
  headers.cookie ? fastifyCookie.parse(headers.cookie) : {};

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
      'the JWT is too large for a cookie and was left out; groups_filter makes it smaller',
    );
    if (reply.request.cookies[name]) reply.clearCookie(name, tokenOptions(config));
  }
}

export function setGateCookie(service: Service, reply: FastifyReply, session: Session): void {
  const maxAge = toSeconds(session.expires_at - session.created_at);
  reply.setCookie(GATE_COOKIE, gateValue(service, session.id), { ...siteWide(service.config), maxAge });
}

export function clearSiteCookies(config: Config, reply: FastifyReply): void {
  reply.clearCookie(config.cookie.name, tokenOptions(config)).clearCookie(GATE_COOKIE, siteWide(config));
}

const loginCookies = ({ cookies }: FastifyRequest) =>
  Object.entries(cookies).flatMap(([name, secret]) =>
    name.startsWith(LOGIN_COOKIE) && /^\w+$/.test(name) && secret && /^[\w-]{43}$/.test(secret)
      ? [{ name, secret }]
      : [],
  );

export const loginSecrets = (request: FastifyRequest): string[] => loginCookies(request).map(({ secret }) => secret);

/**
 * Sets the cookie that ties logins to this browser. One cookie serves all of its logins. Two tabs that start with
 * none each get one under a name of its own, so that neither overwrites the other.
 */
export function bindBrowser(config: Config, reply: FastifyReply, provider: Provider, scripted = false) {
  const held = loginCookies(reply.request);
  const { name, secret } = held.at(-1) ?? {
    name: LOGIN_COOKIE + randomSecret().replace(/\W/g, '').slice(0, 8),
    secret: randomSecret(),
  };
  // A provider that posts its response, or an app on another site, sends no Lax cookie.
  const crossSite = scripted || provider.authorize_params?.includes('response_mode=form_post');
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
