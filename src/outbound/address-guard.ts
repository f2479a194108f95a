import dns from 'node:dns';
import type { LookupFunction } from 'node:net';
import ipaddr from 'ipaddr.js';
import { PassmintError } from '../base/errors.js';
import { hostOf } from './urls.js';

/** Loopback, private, link-local and reserved ranges are not public, nor are IPv6 forms that wrap an IPv4 address. */
function isPublicAddress(text: string): boolean {
  const address = ipaddr.process(text);
  return address.range() === 'unicast' && (address.kind() === 'ipv4' || address.match(ipaddr.parseCIDR('2000::/3')));
}

const refusal = (host: string) =>
  new PassmintError('provider_address_refused', {
    detail: `${host} is on a loopback, private or link-local address. To allow that, set OAUTH2_ALLOW_PRIVATE_PROVIDERS=true.`,
  });

/** The socket connects to what this returns, so a name cannot change its address between check and use. */
export const publicLookup: LookupFunction = (host, options, done) => {
  dns.lookup(host, { ...options, all: true }, (error, addresses) => {
    const first = addresses?.[0];
    if (error || !first) return done(error, '');
    if (!addresses.every(({ address }) => isPublicAddress(address))) return done(refusal(host), '');
    return options.all ? done(null, addresses) : done(null, first.address, first.family);
  });
};

/** Covers what `publicLookup` never sees: an address written out, and a name that a proxy resolves. */
export async function refusePrivateHost(url: string, viaProxy: boolean): Promise<void> {
  const host = hostOf(url);
  if (ipaddr.isValid(host)) {
    if (!isPublicAddress(host)) throw refusal(host);
  } else if (viaProxy) {
    const addresses = await dns.promises.lookup(host, { all: true }).catch(() => []);
    if (!addresses.every(({ address }) => isPublicAddress(address))) throw refusal(host);
  }
}
