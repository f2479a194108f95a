// Logins that forward auth begins. There the default landing pages, `/` and `/login`, belong to a protected app, which
// would start the next login at once. So built-in pages stand in for them. An address that the operator has set is kept.

import { isErrorCode, PassmintError } from '../base/errors.js';
import type { Config } from '../config/load.js';
import { SETTINGS } from '../config/settings.js';
import { withoutQuery } from '../outbound/urls.js';
import { allowedOrNone, allowedReturnUrl, appendTo, MAX_URL_LENGTH, type ReturnContext } from './return-url.js';

/** The value of `via` in the URL of such a login. */
export const VIA_PROXY = 'proxy';

export const proxyLoginUrl = ({ publicUrl }: Config, next: string | undefined, more: { switch?: 'true' } = {}) =>
  appendTo('search', `${publicUrl}/login`, { next, ...more, via: VIA_PROXY });

export const handoffUrl = ({ publicUrl }: Config, next: string, binding: string): string =>
  appendTo('search', `${publicUrl}/handoff`, { next, binding });

/** The page that a login's `next` leads to in the end, also by way of a hand-off. */
export const pageBehind = (context: ReturnContext, next: string | undefined): string | undefined =>
  next?.startsWith(`${context.config.publicUrl}/handoff?`)
    ? allowedOrNone(context, new URL(next).searchParams.get('next') ?? undefined)
    : next;

const builtInErrorUrl = ({ publicUrl }: Config, reason: string, next: string | undefined) =>
  appendTo('search', `${publicUrl}/error`, { reason, next, via: VIA_PROXY });

const isDefault = ({ baseUrl }: Config, url: string, { fallback }: { fallback: string }) =>
  url === new URL(fallback, baseUrl).href;

export function failedLoginUrl(config: Config, reason: string, login: { next?: string; proxyOrigin?: string } = {}) {
  const { errorUrl, publicUrl } = config;
  const isBuiltIn =
    isDefault(config, errorUrl, SETTINGS.OAUTH2_LOGIN_ERROR_REDIRECT) || errorUrl === `${publicUrl}/error`;
  return login.proxyOrigin && isBuiltIn
    ? builtInErrorUrl(config, reason, login.next)
    : appendTo('search', errorUrl, { reason });
}

export const signedOutUrl = ({ publicUrl }: Config, next: string | undefined): string =>
  appendTo('search', `${publicUrl}/signed-out`, { next });

/** Where a logout with no `next` lands. `proxyOrigin` is the app for which the session's login was begun. */
export const logoutLanding = (config: Config, proxyOrigin: string | null | undefined): string =>
  proxyOrigin && isDefault(config, config.frontendUrl, SETTINGS.OAUTH2_FRONTEND_URL)
    ? signedOutUrl(config, `${proxyOrigin}/`)
    : config.frontendUrl;

/** Where a login with no `next` lands. */
export const loginLanding = (config: Config, proxyOrigin: string | null | undefined): string =>
  proxyOrigin && isDefault(config, config.successUrl, SETTINGS.OAUTH2_LOGIN_SUCCESS_REDIRECT)
    ? `${config.publicUrl}/account`
    : config.successUrl;

/** A link that is too long to travel through a login gives way to the app's front page. */
const shortEnough = (url: string): string =>
  url.length > MAX_URL_LENGTH ? (/^https?:\/\/[^/?#]+/i.exec(url)?.[0] ?? '').concat('/') : url;

/** Where to send a signed-out visitor who asked for `url`. */
export function signInDetour(context: ReturnContext, url: string): string {
  const { config } = context;
  const next = allowedReturnUrl(context, shortEnough(url));
  const { origin, pathname, searchParams } = new URL(next);
  if (origin + pathname === `${config.publicUrl}/login`) {
    const message = `The proxy protects the login itself. It must pass ${config.prefix}/ on to Passmint without a check.`;
    throw new PassmintError('invalid_request', { message, detail: message });
  }
  // A failed login has landed on a protected page, and another login would fail in the same way.
  const reason = searchParams.get('reason');
  return isErrorCode(reason) && origin + pathname === withoutQuery(config.errorUrl)
    ? builtInErrorUrl(config, reason, `${origin}/`)
    : proxyLoginUrl(config, next);
}
