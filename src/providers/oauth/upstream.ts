import type { ClientAuth } from 'openid-client';
import { HOUR, SECOND } from '../../base/time.js';
import type { Outbound } from '../../outbound/client.js';
import type { Provider } from '../definition.js';
import { ENDPOINTS } from '../fields.js';
import { cached } from './cached.js';
import { misconfigured, type Send, sender } from './calls.js';
import { type Exchange, fetchBy, type LibraryCall, loadLibrary, unwrap } from './library.js';
import { DISCOVERED_AS, loadMetadata, type Metadata } from './metadata.js';
import { remoteKeys, type SignatureCheck } from './remote-keys.js';

/** A provider, and what has been learnt by talking to it. */
export interface Upstream {
  provider: Provider;
  send: Send;
  metadata(): Promise<Metadata>;
  checkSignature: SignatureCheck;
  /** The way of authenticating the client that the provider last accepted. */
  workingMethod?: string;
}

/** Seconds by which another server's clock may differ from ours. */
export const CLOCK_TOLERANCE = 60;

// A changed provider is a new object, so what was learnt of the old one goes with it.
const upstreams = new WeakMap<Provider, Upstream>();

export function upstreamOf(outbound: Outbound, provider: Provider): Upstream {
  const upstream = upstreams.get(provider) ?? freshUpstream(outbound, provider);
  upstreams.set(provider, upstream);
  return upstream;
}

export function freshUpstream(outbound: Outbound, provider: Provider): Upstream {
  const send = sender(outbound, provider);
  const known = cached<Metadata>(async (last) => {
    const loaded = await loadMetadata(send, provider);
    return loaded.provisional && last?.discovered ? last : loaded;
  });

  async function metadata(): Promise<Metadata> {
    if (known.last()?.provisional) return known.get(SECOND);
    const current = known.get(HOUR);
    // Old metadata serves while the new is fetched, and if that fails.
    current.catch(() => {});
    return known.last() ?? current;
  }

  const checkSignature = remoteKeys(send, async () => {
    const { jwks_url } = await metadata();
    if (!jwks_url) throw misconfigured('Its tokens cannot be checked, since it names no keys. Set jwks_url.');
    return jwks_url;
  });
  return { provider, send, metadata, checkSignature };
}

export async function callLibrary<T>(upstream: Upstream, call: LibraryCall<T>, exchange?: Exchange, auth?: ClientAuth) {
  const [library, metadata] = await Promise.all([loadLibrary(), upstream.metadata()]);
  const server = {
    ...Object.fromEntries(ENDPOINTS.map((name) => [DISCOVERED_AS[name], metadata[name]])),
    issuer: metadata.issuer ?? upstream.provider.upstream,
    id_token_signing_alg_values_supported: metadata.algorithms,
  };
  const client = { [library.clockTolerance]: CLOCK_TOLERANCE };
  const config = new library.Configuration(server, upstream.provider.client_id, client, auth);
  // The guarded client judges plain HTTP and keeps the time limit.
  library.allowInsecureRequests(config);
  config.timeout = 0;
  if (exchange) config[library.customFetch] = fetchBy(exchange);
  return call(library, config).catch(unwrap);
}
