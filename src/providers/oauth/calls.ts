import { describeError, PassmintError } from '../../base/errors.js';
import { isObject, type Json, parseJson } from '../../base/json.js';
import { type Answer, type Call, type Outbound, placeOf } from '../../outbound/client.js';
import { isPlainHttp, moveOrigin } from '../../outbound/urls.js';
import type { Provider } from '../definition.js';

export type Send = (url: string, call?: Call) => Promise<Answer>;

/** Calls to one provider, at its internal address if it has one. */
export function sender(outbound: Outbound, provider: Provider): Send {
  return async (url, call = {}) => {
    const target = internalUrl(provider, url);
    if (isPlainHttp(target) && !provider.allow_http)
      throw misconfigured(`${placeOf(target)} is plain HTTP, and allow_http is off.`);
    const { host, protocol } = new URL(url);
    // Some providers build their issuer from these.
    const forwarded = { 'x-forwarded-host': host, 'x-forwarded-proto': protocol.slice(0, -1) };
    const headers = { ...(target !== url && forwarded), ...call.headers };
    return outbound.send(target, { ...call, headers, guarded: provider.source === 'store' });
  };
}

export const internalUrl = ({ internal_url, upstream }: Provider, url: string): string =>
  internal_url ? moveOrigin(url, upstream, internal_url) : url;

/** Asked at its internal address, a provider may name that one, which a browser cannot reach. */
export const publicUrl = ({ internal_url, upstream }: Provider, url: string): string =>
  internal_url ? moveOrigin(url, internal_url, upstream) : url;

export const basicAuthorization = (id: string, secret: string): string =>
  `Basic ${Buffer.from(`${id}:${secret}`).toString('base64')}`;

export const misconfigured = (detail: string) => new PassmintError('provider_misconfigured', { detail });

export const invalidAnswer = (url: string, problem: string) =>
  new PassmintError('provider_invalid_response', { detail: `The answer of ${placeOf(url)} ${problem}.` });

export function statusError(url: string, { status }: Answer): PassmintError {
  const redirect = status >= 300 && status < 400 ? ' Redirects are not followed, so give the final URL.' : '';
  return new PassmintError('provider_error', { detail: `${placeOf(url)} answered ${status}.${redirect}` });
}

/** The JSON object of a successful answer. */
export function objectOf(url: string, answer: Answer): Json {
  if (answer.status !== 200) throw statusError(url, answer);
  let body: unknown;
  try {
    body = parseJson(answer.text);
  } catch (error) {
    throw invalidAnswer(url, describeError(error));
  }
  if (!isObject(body)) throw invalidAnswer(url, 'is not a JSON object');
  return body;
}

export function jsonOrNothing(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}
