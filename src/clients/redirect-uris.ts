// Where a client may have a browser sent (RFC 9700, section 2.1, and RFC 8252, section 7).
import * as value from '../base/values.js';

/** Schemes that the browser handles itself, and that therefore never lead to an app. */
const BROWSER_SCHEMES =
  /^(javascript|vbscript|data|blob|file|filesystem|about|view-source|wss?|ftps?|mailto|tel|sms|urn|intent|jar|chrome):/i;

const LOOPBACK = /^(http:\/\/(?:localhost|127\.0\.0\.1|\[::1\]))(?::\d{1,5})?(?=[/?]|$)/;

function isRedirectUri(uri: string): boolean {
  if (/^https?:/i.test(uri)) return value.isWebUrl(uri) && !uri.includes('\\');
  // A host and port with no scheme would parse as a scheme and a path.
  return /^[a-z][a-z\d+.-]*:(?!\d+(\/|$))\S+$/i.test(uri) && URL.canParse(uri) && !BROWSER_SCHEMES.test(uri);
}

export const redirectUri = value
  .text(2048)
  .refine((uri) => !/[*#]/.test(uri), 'must be exact URLs, with no wildcard and no fragment.')
  .refine(isRedirectUri, "must be full URLs such as https://app.example.org/callback, or use an app's private scheme.");

/** Whether any program on the user's machine could be listening there. */
export const isLocalTarget = (uri: string): boolean => LOOPBACK.test(uri) || !/^https?:/i.test(uri);

export const needsAllowHttp = (uri: string): boolean => /^http:/i.test(uri) && !LOOPBACK.test(uri);

/** The match is exact, except that a native app listens on whichever loopback port is free. */
export function isRegistered(registered: string[] = [], uri: string): boolean {
  const withoutPort = (url: string) => url.replace(LOOPBACK, '$1');
  return URL.canParse(uri) && registered.some((known) => withoutPort(known) === withoutPort(uri));
}

/** Adds to the query and leaves what the client registered as it is. */
export function withParameters(uri: string, parameters: Record<string, string | undefined>): string {
  const pairs = Object.entries(parameters).flatMap(([name, text]) =>
    text ? `${name}=${encodeURIComponent(text)}` : [],
  );
  const { href } = new URL(uri);
  return pairs.length === 0 ? href : `${href}${href.includes('?') ? '&' : '?'}${pairs.join('&')}`;
}
