// Client ID metadata documents: the client's id is the URL at which it describes itself.

import { LRUCache } from 'lru-cache';
import { describeError, hasCode, PassmintError } from '../../base/errors.js';
import { isObject, parseJson } from '../../base/json.js';
import { singleFlight } from '../../base/single-flight.js';
import { DAY, MINUTE, SECOND } from '../../base/time.js';
import type { Core } from '../../core.js';
import type { OutboundResponse } from '../../outbound/client.js';
import { isLoopback } from '../../outbound/urls.js';
import { DESCRIPTION_BYTES, type Description, readDescription } from './description.js';

const MOST_CACHED = 1000;
/** Anyone can name a document, so the requests that this causes are bounded. */
const MOST_AT_ONCE = 100;

function lifetimeOf({ headers }: OutboundResponse): number {
  const directives = String(headers['cache-control'] ?? '');
  const seconds = /no-store|no-cache/i.test(directives) ? 0 : Number(/\bmax-age="?(\d+)/i.exec(directives)?.[1] ?? 0);
  return Math.min(DAY, Math.max(5 * MINUTE, seconds * SECOND));
}

function readDocument(url: string, { status, text }: OutboundResponse): Description {
  if (status !== 200) throw new Error(`The status is ${status}. It must be 200, with no redirect.`);
  const document = parseJson(text);
  if (!isObject(document) || document.client_id !== url) throw new Error('Its client_id must be its own URL.');
  // A client that counts on being authenticated must not be treated as a public one.
  if ((document.token_endpoint_auth_method ?? 'none') !== 'none' || 'client_secret' in document)
    throw new Error('Its token_endpoint_auth_method must be none, with no client_secret.');
  return readDescription(document, { fallbackName: new URL(url).host });
}

/** The cause goes only to the log, or the response would tell what is at the URL. */
export const unusableDocument = (detail: string | undefined) =>
  new PassmintError('invalid_client', {
    message: "The application's metadata document cannot be read, or is not valid.",
    detail,
  });

/** Whether the host has said nothing about the document, so that a later try may succeed. */
const isOutage = (error: unknown, status = 0) =>
  hasCode(error, 'provider_unreachable', 'provider_timeout') || status === 408 || status === 429 || status >= 500;

/** Gives the function that reads a document. Failures are not cached. */
export function createDocumentReader({ clock, config, outbound }: Core): (url: string) => Promise<Description> {
  let cache: LRUCache<string, { description: Description; from: number; until: number }> | undefined;
  const fetching = new Map<string, Promise<Description>>();

  async function fetchDocument(url: string): Promise<Description> {
    let response: OutboundResponse | undefined;
    try {
      const publicOnly = !(isLoopback(url) && isLoopback(config.baseUrl));
      response = await outbound.send(url, { publicOnly, maxBytes: DESCRIPTION_BYTES });
      const description = readDocument(url, response);
      cache ??= new LRUCache({ max: MOST_CACHED });
      cache.set(url, { description, from: clock(), until: clock() + lifetimeOf(response) });
      return description;
    } catch (error) {
      const cause = hasCode(error, 'provider_address_refused') ? 'Its address is not public.' : describeError(error);
      const detail = `The metadata document ${url} cannot be used: ${cause}`;
      // A client that is told invalid_client throws its tokens away.
      if (isOutage(error, response?.status)) throw new PassmintError('temporarily_unavailable', { detail });
      throw unusableDocument(detail);
    }
  }

  return async (url) => {
    const cached = cache?.get(url);
    if (cached && cached.from <= clock() && clock() < cached.until) return cached.description;
    if (!fetching.has(url) && fetching.size >= MOST_AT_ONCE) throw new PassmintError('rate_limited');
    return singleFlight(fetching, url, () => fetchDocument(url));
  };
}
