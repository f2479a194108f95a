import { HOUR, SECOND } from '../../base/time.js';
import type { Outbound } from '../../outbound/client.js';
import type { Provider } from '../definition.js';
import { misconfigured, type Send, sender } from './calls.js';
import { loadMetadata, type Metadata } from './metadata.js';
import { type Remembered, remembered } from './remembered.js';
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

// A changed provider is a new object, so what was learnt of the old one goes with it.
const upstreams = new WeakMap<Provider, Upstream>();

export function upstreamOf(outbound: Outbound, provider: Provider): Upstream {
  const upstream = upstreams.get(provider) ?? freshUpstream(outbound, provider);
  upstreams.set(provider, upstream);
  return upstream;
}

export function freshUpstream(outbound: Outbound, provider: Provider): Upstream {
  const send = sender(outbound, provider);
  const known: Remembered<Metadata> = remembered(async () => {
    const loaded = await loadMetadata(send, provider);
    const last = known.last();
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
