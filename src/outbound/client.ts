import { setTimeout as sleep } from 'node:timers/promises';
import type { Dispatcher } from 'undici';
import { describeError, PassmintError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { currentTraceparent } from '../base/trace.js';
import { publicLookup, refusePrivateHost } from './address-guard.js';
import { decompress, toText } from './decode.js';
import { withoutQuery } from './urls.js';

export interface OutboundOptions {
  timeout: number;
  ca: string | undefined;
  httpProxy: string;
  httpsProxy: string;
  noProxy: string;
  allowPrivate: boolean;
}

export interface OutboundResponse {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  text: string;
}

export interface Call {
  method?: 'GET' | 'POST' | 'DELETE';
  headers?: Record<string, string>;
  body?: string;
  /** Of the response, before and after it is decompressed. Default: 1 MiB. */
  maxBytes?: number;
}

interface Guards {
  /** For URLs that were given at run time, which must not reach into the operator's network unless that is allowed. */
  guarded?: boolean;
  /** For URLs that anyone may name, which must never reach into it. */
  publicOnly?: boolean;
}

/** The one way out. It follows no redirect, so a credential goes only where it was meant to. */
export interface Outbound {
  send(url: string, call?: Call & Guards): Promise<OutboundResponse>;
  close(): Promise<void>;
}

const RETRY_DELAYS = [100, 400];
/** Failures before anything was sent, which make even a POST safe to repeat. */
const NEVER_SENT = /^(ECONNREFUSED|EAI_AGAIN)$/;
const CUT_OFF = /^(ECONNRESET|EPIPE|UND_ERR_SOCKET)$/;

export function createOutbound(options: OutboundOptions): Outbound {
  const agents = new Map<boolean, Promise<Dispatcher>>();

  async function send(
    url: string,
    { guarded = false, publicOnly = false, ...call }: Call & Guards = {},
  ): Promise<OutboundResponse> {
    const guard = publicOnly || (guarded && !options.allowPrivate);
    if (guard) await refusePrivateHost(url, Boolean(options.httpProxy || options.httpsProxy));
    const agent = agents.get(guard) ?? createAgent(options, guard);
    agents.set(guard, agent);

    const deadline = new AbortController();
    // undici heeds the signal only once it is connected.
    const late = sleep(options.timeout, undefined, { signal: deadline.signal }).then(() => {
      const detail = `${withoutQuery(url)} did not respond within ${options.timeout} ms.`;
      throw new PassmintError('provider_timeout', { detail });
    });
    try {
      return await Promise.race([late, agent.then((ready) => withRetries(ready, url, call, deadline.signal))]);
    } catch (error) {
      throw error instanceof PassmintError ? error : unreachable(url, error);
    } finally {
      deadline.abort();
    }
  }

  return {
    send,
    async close() {
      for (const agent of agents.values()) await (await agent).destroy();
    },
  };
}

async function createAgent({ ca, httpProxy, httpsProxy, noProxy, timeout }: OutboundOptions, guard: boolean) {
  const [{ default: undici }, tls] = await Promise.all([import('undici'), import('node:tls')]);
  const secureContext = ca ? tls.createSecureContext({ ca: [...tls.rootCertificates, ca] }) : undefined;
  const connect = { timeout, secureContext, lookup: guard ? publicLookup : undefined };
  return new undici.EnvHttpProxyAgent({ httpProxy, httpsProxy, noProxy, connect, proxyTls: { secureContext } });
}

async function withRetries(agent: Dispatcher, url: string, call: Call, signal: AbortSignal): Promise<OutboundResponse> {
  const repeatable = (call.method ?? 'GET') === 'GET';
  for (const delay of RETRY_DELAYS) {
    try {
      const response = await once(agent, url, call, signal);
      if (!repeatable || ![500, 502, 503, 504].includes(response.status)) return response;
    } catch (error) {
      const code = String((error as NodeJS.ErrnoException).code);
      if (!NEVER_SENT.test(code) && !(repeatable && CUT_OFF.test(code))) throw error;
    }
    await sleep(delay * (0.5 + Math.random()), undefined, { signal });
  }
  return once(agent, url, call, signal);
}

async function once(agent: Dispatcher, url: string, call: Call, signal: AbortSignal): Promise<OutboundResponse> {
  const { origin, pathname, search } = new URL(url);
  const { method = 'GET', body, maxBytes = LIMITS.providerResponseBytes } = call;
  const headers = {
    accept: 'application/json',
    'user-agent': 'passmint',
    traceparent: currentTraceparent(),
    ...call.headers,
  };
  const received = await agent.request({ origin, path: pathname + search, method, headers, body, signal });
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of received.body) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge(url, maxBytes);
    chunks.push(chunk);
  }
  const { 'content-encoding': encoding = '', 'content-type': type = '' } = received.headers;
  const bytes = await decompress(Buffer.concat(chunks), String(encoding), maxBytes).catch((error) => {
    if (error.code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(url, maxBytes);
    const cause = `${String(encoding || 'gzip').slice(0, 50)}, and cannot be read: ${describeError(error)}`;
    const detail = `The response of ${withoutQuery(url)} is compressed with ${cause}. Turn that compression off there.`;
    throw new PassmintError('provider_invalid_response', { detail });
  });
  return { status: received.statusCode, headers: received.headers, text: toText(bytes, String(type)) };
}

function tooLarge(url: string, maxBytes: number): PassmintError {
  const limit = maxBytes < 2 ** 20 ? `${maxBytes / 2 ** 10} KiB` : `${maxBytes / 2 ** 20} MiB`;
  return new PassmintError('provider_response_too_large', {
    detail: `${withoutQuery(url)} responded with more than ${limit}.`,
  });
}

function unreachable(url: string, error: unknown): PassmintError {
  const cause = describeError(error);
  const fix = /CERT|SELF_SIGNED|VERIFY/.test(cause) ? ' For a private certificate authority, set OAUTH2_CA_FILE.' : '';
  return new PassmintError('provider_unreachable', {
    detail: `${new URL(url).origin} cannot be reached: ${cause}.${fix}`,
  });
}
