import type { FastifyRequest } from 'fastify';
import { PassmintError } from '../base/errors.js';
import { matchesGlob } from '../base/glob.js';
import type { Config } from '../config/load.js';
import type { Service } from '../service.js';
import { headerOf } from './input.js';

export const MAX_URL_LENGTH = 8192;

/** `origin` must come from a parsed URL, so that no user name or path can pose as a host. */
export const isAllowedOrigin = ({ origins }: Config, origin: string): boolean =>
  origins.some((allowed) => matchesGlob(allowed, origin));

export type ReturnContext = Pick<Service, 'config' | 'sites'>;

const parseNext = ({ baseUrl }: Config, next: string) =>
  next.length <= MAX_URL_LENGTH && /^(\/|https?:\/\/)/i.test(next) ? URL.parse(next, baseUrl) : null;

/** Parses as a browser does, and gives the parsed form, so that what was judged is what is sent. */
export function allowedOrNone({ config, sites }: ReturnContext, next: string | undefined): string | undefined {
  const url = next ? parseNext(config, next) : null;
  if (!url || url.username || url.password) return undefined;
  return isAllowedOrigin(config, url.origin) || sites.atOrigin(url.origin) ? url.href : undefined;
}

export function allowedReturnUrl(context: ReturnContext, next: string): string {
  const allowed = allowedOrNone(context, next);
  if (allowed) return allowed;
  const url = parseNext(context.config, next);
  const detail = url
    ? `${url.origin.slice(0, 200)} is not in OAUTH2_ALLOWED_ORIGINS, and is not the origin of a site.`
    : 'next must be a path or a full URL of at most 8 KiB.';
  throw new PassmintError('invalid_next', { detail });
}

/** Unlike `allowedOrNone`, it throws for a `next` that is not allowed. */
export const optionalReturnUrl = (context: ReturnContext, next: string | undefined): string | undefined =>
  next ? allowedReturnUrl(context, next) : undefined;

/** Traefik says "ws" or "wss" for a WebSocket. */
const forwardedScheme = (request: FastifyRequest): string =>
  /^(http|ws)\s*(,|$)/i.test(headerOf(request, 'x-forwarded-proto') ?? '') ? 'http' : 'https';

/** The URL that a proxy was asked for. Anyone can send these headers, so it is judged like any other `next`. */
export function originalUrl(request: FastifyRequest): string | undefined {
  const first = (name: string) => headerOf(request, name)?.split(',')[0]?.trim();
  const [uri, host] = [headerOf(request, 'x-forwarded-uri'), first('x-forwarded-host')];
  const url =
    headerOf(request, 'x-original-url') ?? (uri && host ? `${forwardedScheme(request)}://${host}${uri}` : uri);
  // Node reads headers as Latin-1, and proxies pass on the bytes of a path as they came.
  return url && Buffer.from(url, 'latin1').toString();
}

/** nginx cannot encode a URL, so a `next` that has a query of its own runs to the end of ours. */
export function splitRawNext(url: string): { next?: string; query: string } {
  const query = url.includes('?') ? url.slice(url.indexOf('?') + 1) : '';
  const raw = /(?:^|&)next=((?:\/|https?:\/\/)[^&?]*\?.*)$/s.exec(query);
  return raw ? { next: raw[1], query: query.slice(0, raw.index) } : { query };
}

const loginUrlFor = ({ publicUrl }: Config, next: string): string =>
  `${publicUrl}/login?next=${encodeURIComponent(next)}`;

/** A login that comes back to the page that was asked for. */
export const signInUrl = (config: Config, request: FastifyRequest): string =>
  loginUrlFor(config, config.baseUrl + request.url);

/** Adds parameters and leaves the rest of the URL exactly as it is. */
export function appendTo(part: 'search' | 'hash', url: string, parameters: Record<string, string | undefined>): string {
  const pairs = Object.entries(parameters).flatMap(([name, value]) =>
    value ? [`${name}=${encodeURIComponent(value)}`] : [],
  );
  if (pairs.length === 0) return url;
  const target = new URL(url);
  // An app reads the first `token`, which must not be one that a link put there.
  const kept = target[part]
    .slice(1)
    .split('&')
    .filter((pair) => pair && !parameters[[...new URLSearchParams(pair).keys()][0] ?? '']);
  target[part] = [...kept, ...pairs].join('&');
  return target.href;
}
