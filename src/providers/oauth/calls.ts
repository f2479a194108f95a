import { describeError, PassmintError } from '../../base/errors.js';
import { isObject, type Json, parseJson } from '../../base/json.js';
import type { Call, Outbound, OutboundResponse } from '../../outbound/client.js';
import { isPlainHttp, moveOrigin, withoutQuery } from '../../outbound/urls.js';
import type { Provider } from '../definition.js';

export type Send = (url: string, call?: Call) => Promise<OutboundResponse>;

const MAX_REDIRECTS = 3;

/** Public documents, such as discovery and keys, may have moved within their origin. A credential never follows. */
export const followingRedirects =
  (send: Send, toPublic = (url: string) => url): Send =>
  async (start, call) => {
    let url = start;
    for (let followed = 0; ; followed++) {
      const response = await send(url, call);
      const next = !call && followed < MAX_REDIRECTS && redirectOf(url, response);
      if (!next || new URL(toPublic(next)).origin !== new URL(start).origin) return response;
      url = toPublic(next);
    }
  };

const redirectOf = (url: string, { status, headers: { location } }: OutboundResponse) =>
  status >= 300 && status < 400 && typeof location === 'string' ? URL.parse(location, url)?.href : undefined;

/** Calls to one provider, at its internal address if it has one. */
export function sender(outbound: Outbound, provider: Provider): Send {
  const send: Send = async (url, call = {}) => {
    const target = internalUrl(provider, url);
    if (isPlainHttp(target) && !provider.allow_http)
      throw misconfigured(`${withoutQuery(target)} is plain HTTP, and allow_http is off.`);
    const { host, protocol } = new URL(url);
    // Some providers build their issuer from these.
    const forwarded = { 'x-forwarded-host': host, 'x-forwarded-proto': protocol.slice(0, -1) };
    const headers = { ...(target !== url && forwarded), ...call.headers };
    return outbound.send(target, { ...call, headers, guarded: provider.source === 'store' });
  };
  return followingRedirects(send, (url) => publicUrl(provider, url));
}

export const internalUrl = ({ internal_url, upstream }: Provider, url: string): string =>
  internal_url ? moveOrigin(url, upstream, internal_url) : url;

/** Asked at its internal address, a provider may name that one, which a browser cannot reach. */
export const publicUrl = ({ internal_url, upstream }: Provider, url: string): string =>
  internal_url ? moveOrigin(url, internal_url, upstream) : url;

export const basicAuthorization = (id: string, secret: string): string =>
  `Basic ${Buffer.from(`${id}:${secret}`).toString('base64')}`;

export const misconfigured = (detail: string) => new PassmintError('provider_misconfigured', { detail });

export const invalidResponse = (url: string, problem: string) =>
  new PassmintError('provider_invalid_response', { detail: `The response of ${withoutQuery(url)} ${problem}.` });

/** GitHub reports its rate limits with status 403. */
export const isRateLimited = ({ status, headers, text }: OutboundResponse): boolean =>
  status === 429 ||
  (status === 403 &&
    (headers['x-ratelimit-remaining'] === '0' || 'retry-after' in headers || /rate limit/i.test(text)));

/** The status, and what else the response shows of the cause. It quotes nothing that could be a credential. */
export function describeStatus(url: string, response: OutboundResponse): string {
  const named =
    /\berror="?(\w+)/.exec(String(response.headers['www-authenticate']))?.[1] ?? bodyFieldsOf(response.text)?.error;
  const error = typeof named === 'string' && /^[a-z_]{1,40}$/.test(named) ? ` (${named})` : '';
  const target = redirectOf(url, response);
  const cause = target
    ? ` and points to ${withoutQuery(target).slice(0, 200)}. Redirects are not followed there, so give the final URL`
    : isRateLimited(response) && ', since a rate limit is reached. Try again later';
  return `${withoutQuery(url)} returned ${response.status}${error}${cause || ''}`;
}

export const statusError = (url: string, response: OutboundResponse) =>
  new PassmintError('provider_error', { detail: `${describeStatus(url, response)}.` });

/** The JSON of a successful response, whatever its content type says. */
export function jsonOf(url: string, response: OutboundResponse): unknown {
  if (response.status >= 300) throw statusError(url, response);
  const text = response.text.trim();
  if (!text) throw invalidResponse(url, 'is empty');
  if (text.startsWith('<'))
    throw invalidResponse(
      url,
      'is HTML or XML, not JSON. Check the URL, and any firewall or sign-in page in front of it',
    );
  try {
    return parseJson(text);
  } catch (error) {
    throw invalidResponse(url, describeError(error));
  }
}

const formOf = (text: string) =>
  /^\w+=\S*$/.test(text.trim()) ? Object.fromEntries(new URLSearchParams(text.trim())) : undefined;

/** The fields of a successful response, which some providers send as a form. */
export function objectOf(url: string, response: OutboundResponse): Json {
  const body = (response.status < 300 && formOf(response.text)) || jsonOf(url, response);
  if (!isObject(body)) throw invalidResponse(url, 'is not a JSON object');
  return body;
}

export const bodyFieldsOf = (text: string): Json | undefined => formOf(text) ?? [jsonOrNothing(text)].find(isObject);

export function jsonOrNothing(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}
