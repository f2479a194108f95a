// Browsers say where a request comes from, and scripts cannot forge that. A client that says nothing is no browser.

import type { FastifyRequest } from 'fastify';
import { PassmintError } from '../base/errors.js';
import type { Config } from '../config/load.js';
import { headerOf } from './input.js';
import { isAllowedOrigin } from './return-url.js';

/** `own` is Passmint's origin, `listed` adds those allowed for CORS, and `linking` adds the wildcards of `next`. */
export type Reach = 'own' | 'listed' | 'linking';

export function comesFrom(config: Config, request: FastifyRequest, reach: Reach): boolean {
  const site = headerOf(request, 'sec-fetch-site');
  const source = headerOf(request, 'origin') ?? headerOf(request, 'referer');
  // A page's referrer policy can blank its own origin, and only Sec-Fetch-Site then shows it.
  if ((site === 'same-origin' || site === 'none') && (!source || source === 'null')) return true;
  if (!source) return !site;
  const origin = URL.parse(source)?.origin ?? 'null';
  if (origin === new URL(config.baseUrl).origin) return site !== 'cross-site' || reach !== 'own';
  if (site === 'same-origin' && URL.parse(source)?.host === request.headers.host) return true;
  return reach === 'listed' ? config.origins.includes(origin) : reach === 'linking' && isAllowedOrigin(config, origin);
}

export function refuseCrossSite(config: Config, request: FastifyRequest, reach: Reach): void {
  if (!comesFrom(config, request, reach)) throw new PassmintError('cross_site_request');
}
