// The visitor's request, as each proxy describes it. A proxy replaces only its own headers and passes the visitor's
// others on. So each reader trusts one set, and never falls back to another.
import { isHost } from '../../access/sites/directory.js';
import { PassmintError } from '../../base/errors.js';
import type { RequestHead } from '../../http/types.js';

export interface Visit {
  scheme?: string;
  host: string;
  /** The path and the query, as they were sent. */
  uri: string;
  method: string;
}

const malformed = (header: string, problem: string) =>
  new PassmintError('invalid_request', { message: `${header}: ${problem}` });

function only(request: RequestHead, header: string): string {
  const value = request.headers[header];
  // Node joins repeated headers in this way, and no URL has a space in it.
  if (typeof value === 'string' && value && !value.includes(', ')) return value;
  throw malformed(header, 'must be sent by the proxy, once. Each proxy has a check route of its own.');
}

function methodIn(request: RequestHead, header: string): string {
  const method = only(request, header);
  if (method === 'GET') return method;
  if (!/^[\w-]{1,30}$/.test(method)) throw malformed(header, 'must be one HTTP method.');
  return method.toUpperCase();
}

const OVERRIDES = ['x-http-method-override', 'x-http-method', 'x-method-override'];

/** Many frameworks take the method from one of these headers, if it is there. */
export const methodOverrides = ({ headers }: RequestHead): string[] | undefined =>
  OVERRIDES.some((name) => headers[name])
    ? OVERRIDES.flatMap((name) => headers[name] || []).map((method) => method.toUpperCase())
    : undefined;

/** Node reads headers as Latin-1, and proxies pass on the bytes of a path as they came. */
const encodeBytes = (uri: string) =>
  /[\x80-\xff]/.test(uri) ? uri.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`) : uri;

export function refuseMalformedHost(host: string): void {
  if (!isHost(host)) throw malformed('host', 'must be one host name, with a port or without.');
}

export const fromForwarded = (request: RequestHead): Visit => ({
  host: only(request, 'x-forwarded-host'),
  uri: encodeBytes(only(request, 'x-forwarded-uri')),
  method: methodIn(request, 'x-forwarded-method'),
});

export function fromNginx(request: RequestHead): Visit {
  const [, scheme, host, uri] = /^(https?):\/\/([^/]+)(.*)$/is.exec(only(request, 'x-original-url')) ?? [];
  if (!scheme || !host) throw malformed('x-original-url', 'must be a full URL.');
  const method = methodIn(request, 'x-original-method');
  return { scheme: scheme.toLowerCase(), host, uri: encodeBytes(uri || '/'), method };
}

/** `prefix` is the route's own path, to which Envoy appends the visitor's. */
export function fromEnvoy(request: RequestHead, prefix: string): Visit {
  const { method = '', raw, url = '' } = request;
  // Node keeps the first Host and drops the others.
  if (raw?.rawHeaders.filter((text, index) => index % 2 === 0 && text.toLowerCase() === 'host').length !== 1)
    throw malformed('host', 'must be sent once.');
  if (!url.startsWith(prefix)) throw malformed('path', `must start with ${prefix}.`);
  const rest = url.slice(prefix.length);
  return { host: only(request, 'host'), uri: encodeBytes(rest[0] === '/' ? rest : `/${rest}`), method };
}
