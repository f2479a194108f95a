import ipaddr from 'ipaddr.js';

const WELL_KNOWN = /\/\.well-known\/(openid-configuration|oauth-authorization-server)/;

export const isDiscoveryUrl = (url: string): boolean => WELL_KNOWN.test(url);

/** The issuer that a setting stands for, in one spelling. */
export function issuerOf(setting: string): string {
  const { origin, pathname } = new URL(setting);
  return (origin + pathname.replace(WELL_KNOWN, '')).replace(/\/+$/, '');
}

export const hostOf = (url: string): string => new URL(url).hostname.replace(/^\[|\]$/g, '');

export function isLoopback(url: string): boolean {
  const host = hostOf(url);
  return ipaddr.isValid(host) ? ipaddr.process(host).range() === 'loopback' : /(^|\.)localhost$/.test(host);
}

export const isPlainHttp = (url: string): boolean => /^http:/i.test(url) && !isLoopback(url);

/** Moves a URL to another origin, if it is on `from`. */
export function moveOrigin(url: string, from: string, to: string): string {
  const { origin, pathname, search } = new URL(url);
  return origin === new URL(from).origin ? new URL(to).origin + pathname + search : url;
}

/** The parameters of `over`, which may repeat, and those of `base` that it does not name. */
export function overlayQuery(base = '', over = ''): URLSearchParams {
  const own = new URLSearchParams(over);
  return new URLSearchParams([...[...new URLSearchParams(base)].filter(([name]) => !own.has(name)), ...own]);
}

/** Spaces are written as `%20`, since some providers misread `+`. */
export function withQuery(url: string, parameters: Record<string, string | undefined>): string {
  const target = new URL(url);
  for (const [name, value] of Object.entries(parameters)) if (value) target.searchParams.set(name, value);
  target.search = target.search.replaceAll('+', '%20');
  return target.href;
}

/** A URL without its query, which may hold a secret. */
export const withoutQuery = (url: string): string => url.replace(/[?#].*/s, '');
