// A provider's API, called as the user who is signing in.

import { describeError, PassmintError } from '../../base/errors.js';
import { isObject, type Json } from '../../base/json.js';
import type { Call, OutboundResponse } from '../../outbound/client.js';
import { withoutQuery } from '../../outbound/urls.js';
import { groupName } from '../mapping/identity.js';
import type { Api } from '../preset.js';
import { invalidResponse, isRateLimited, jsonOf, misconfigured, publicUrl } from './calls.js';
import type { Upstream } from './upstream.js';

const MAX_PAGES = 100;

export const asUser = (accessToken: string): Call => ({ headers: { authorization: `Bearer ${accessToken}` } });

/** A page is a list with a `Link` header (RFC 8288), or an object that holds both its list and its link. */
function readPage(url: string, response: OutboundResponse): { items: Json[]; next: unknown } {
  const body = jsonOf(url, response);
  const items = isObject(body) ? (body.value ?? body.values) : body;
  if (!Array.isArray(items) || !items.every(isObject)) throw invalidResponse(url, 'is not a list');
  if (isObject(body)) return { items, next: body['@odata.nextLink'] ?? body.next };
  return { items, next: /<([^<>]*)>[^<]*?;\s*rel="?next\b/i.exec(String(response.headers.link))?.[1] };
}

/** Paths are relative to `base`, so they follow a provider that is set up elsewhere. */
export function apiOf({ provider, send }: Upstream, base: string | undefined, accessToken: string | undefined): Api {
  function resolve(path: string): string {
    const url = URL.parse(path, base)?.href;
    if (!url)
      throw misconfigured(`The preset calls the path ${withoutQuery(path)}. Set userinfo_url or site as its base.`);
    return url;
  }

  function call(url: string, headers?: Record<string, string>): Promise<OutboundResponse> {
    if (!accessToken)
      throw misconfigured(`The provider sent no access token for ${withoutQuery(url)}. Check the scope.`);
    return send(url, { headers: { ...asUser(accessToken).headers, ...Object.fromEntries(new Headers(headers)) } });
  }

  function nextUrl(url: string, link: unknown): string {
    const named = typeof link === 'string' && URL.parse(link, url)?.href;
    const next = named && publicUrl(provider, named);
    // The access token goes with every page.
    if (!next || new URL(next).origin !== new URL(url).origin)
      throw invalidResponse(url, 'has a next page at another origin');
    return next;
  }

  async function list(path: string, meansEmpty: number[] = []): Promise<Json[]> {
    const pages: Json[][] = [];
    let url = resolve(path);
    while (pages.length < MAX_PAGES) {
      const response = await call(url);
      if (pages.length === 0 && meansEmpty.includes(response.status) && !isRateLimited(response)) return [];
      const { items, next } = readPage(url, response);
      pages.push(items);
      if (!next) return pages.flat();
      url = nextUrl(url, next);
    }
    throw invalidResponse(url, `has more than ${MAX_PAGES} pages`);
  }

  return {
    get: async (path, options) => jsonOf(resolve(path), await call(resolve(path), options?.headers)),
    emails: (path) => list(path, [403, 404]),
    async groups(path, nameOf) {
      try {
        const names = (await list(path)).map(nameOf).filter((name) => name !== null);
        if (names.every((name) => groupName.safeParse(name).success)) return names as string[];
        throw new Error('A group has no name.');
      } catch (error) {
        throw new PassmintError('groups_unavailable', { detail: describeError(error) });
      }
    },
  };
}
