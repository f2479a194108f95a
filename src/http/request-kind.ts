// What a browser is doing with a request. `method` is the visitor's, which a proxy names in a header.
import type { FastifyRequest } from 'fastify';
import { PassmintError } from '../base/errors.js';
import { bearerOf, headerOf } from './input.js';
import type { RequestHead } from './types.js';

export const isPreflight = ({ headers }: RequestHead, method: string | undefined): boolean =>
  method === 'OPTIONS' && 'origin' in headers && 'access-control-request-method' in headers;

/** The standard header, those of older browsers, and Turbo's. */
const PURPOSES = ['sec-purpose', 'purpose', 'x-purpose', 'x-moz', 'x-sec-purpose'];
/** Next.js sets one of these. */
const PREFETCH_MARKS = ['next-router-prefetch', 'next-router-segment-prefetch', 'x-middleware-prefetch'];

/** Whether a link is being loaded before anyone has followed it. */
export const isPrefetch = (request: FastifyRequest): boolean =>
  PURPOSES.some((name) => /prefetch|prerender|preview/i.test(headerOf(request, name) ?? '')) ||
  PREFETCH_MARKS.some((name) => name in request.headers);

/** A browser throws a failed prefetch away, and asks again when the link is followed. */
export function refusePrefetch(request: FastifyRequest): void {
  if (isPrefetch(request)) throw new PassmintError('forbidden', { message: 'This link cannot be prefetched.' });
}

export function wantsPage(request: RequestHead): boolean {
  const {
    accept = '',
    'sec-fetch-mode': mode,
    'sec-fetch-dest': destination,
    'x-requested-with': by,
  } = request.headers;
  // A browser says what it is doing, but not over plain HTTP. There, and for other clients, it has to be guessed.
  const asksForHtml = !destination && accept.includes('text/html') && by !== 'XMLHttpRequest';
  // A service worker that adds options to a navigation changes its mode. Only navigations have this header.
  const isRelayed =
    mode === 'same-origin' && 'upgrade-insecure-requests' in request.headers && accept.includes('text/html');
  return !bearerOf(request) && (mode === 'navigate' || isRelayed || asksForHtml);
}

/** Whether a login may interrupt the request and then repeat it. */
export const isPageNavigation = (request: FastifyRequest, method: string | undefined): boolean =>
  method === 'GET' && wantsPage(request) && !isPrefetch(request);
