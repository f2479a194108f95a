// Which site a host belongs to.
import { LRUCache } from 'lru-cache';
import { type Catalog, createCatalog } from '../../clients/catalog.js';
import type { ClientContext, Issuer } from '../../clients/issuer.js';
import type { Config } from '../../config/load.js';
import type { Core } from '../../core.js';
import { sharedCookiesReach } from '../gate.js';
import { type Policy, policyOf } from './policy.js';
import { HOST_NAME, hostPatternOf, SITE, type Site, unknownResources } from './site.js';

/** One host of a site. */
export interface SiteHost {
  site: Site;
  /** Absent while the site is turned off. */
  policy?: Policy;
  name: string;
  /** The site's origin for this host. Visitors are sent only there, whatever scheme and port a request names. */
  origin: string;
  /** Whether the request named a port that is not the origin's. */
  isOtherPort: boolean;
  /** Whether it has a site cookie in place of the JWT and gate cookies. */
  hasOwnCookie: boolean;
}

export interface Sites extends Catalog<Site> {
  /** `host` is as in a Host header. Most proxies do not say the scheme. */
  at(host: string, scheme?: string): SiteHost | undefined;
  /** Only for exactly an origin of a site that is turned on. */
  atOrigin(origin: string): SiteHost | undefined;
}

/** What protecting sites needs. */
export type SiteContext = ClientContext & { sites: Sites };

const HOST = new RegExp(String.raw`^(${HOST_NAME})\.?(?::(\d{1,5}))?$`, 'i');

export const isHost = (host: string): boolean => host.length <= 260 && HOST.test(host);

/** The name itself, then the wildcards that cover it, longest first. */
function patternsFor(name: string): string[] {
  const labels = name.split('.');
  return labels.map((_, start) => (start === 0 ? name : `*.${labels.slice(start).join('.')}`));
}

/** Of several origins for one name, the one with the request's port and then its scheme. */
function nearestOrigin(site: Site, name: string, port: string | undefined, scheme: string) {
  const patterns = patternsFor(name);
  const candidates = site.origins
    .filter((origin) => patterns.includes(hostPatternOf(origin)))
    .flatMap((origin) => URL.parse(origin.replace(hostPatternOf(origin), name)) ?? [])
    .map((url) => {
      const samePort = port ? port === (url.port || (url.protocol === 'https:' ? '443' : '80')) : !url.port;
      return { url, samePort, score: (samePort ? 2 : 0) + (url.protocol === `${scheme}:` ? 1 : 0) };
    });
  return candidates.sort((a, b) => b.score - a.score)[0];
}

function indexOf(config: Config, all: Site[]): Sites['at'] {
  // The environment's come first in the list, and win over a stored one with the same host.
  const byPattern = new Map(
    all.toReversed().flatMap((site) => site.origins.map((origin) => [hostPatternOf(origin), site])),
  );
  const policies = new Map<Site, Policy>();
  const known = new LRUCache<string, SiteHost>({ max: 5000 });

  function find(host: string, scheme: string): SiteHost | undefined {
    const [, name, port] = (isHost(host) && HOST.exec(host.toLowerCase())) || [];
    const site = name && patternsFor(name).flatMap((pattern) => byPattern.get(pattern) ?? [])[0];
    const nearest = site && nearestOrigin(site, name, port, scheme);
    if (!nearest) return undefined;
    if (site.enabled && !policies.has(site)) policies.set(site, policyOf(site));
    return {
      site,
      policy: policies.get(site),
      name,
      origin: nearest.url.origin,
      isOtherPort: port !== undefined && !nearest.samePort,
      // Other apps see the shared cookies, and could trade them for this site's token.
      hasOwnCookie: site.pass_token === 'site' || !sharedCookiesReach(config, nearest.url),
    };
  }

  return (host, scheme = 'https') => {
    const key = scheme === 'https' ? host : `${scheme}://${host}`;
    const cached = known.get(key);
    if (cached) return cached;
    const found = find(host, scheme);
    if (found) known.set(key, found);
    return found;
  };
}

/** Call it before the feed starts. */
export function createSites(core: Core, oidc: Issuer, fromEnvironment: Site[]): Sites {
  const kind = { ...SITE, checkReferences: (site: Site) => unknownResources(site, oidc.resources.find) };
  const catalog = createCatalog(core, kind, fromEnvironment);
  oidc.serve(catalog);
  const index = catalog.derive((all) => indexOf(core.config, all));
  return {
    ...catalog,
    at: (host, scheme) => index()(host, scheme),
    atOrigin(origin) {
      const [scheme, host = ''] = origin.split('://');
      const found = index()(host, scheme);
      return found?.site.enabled && found.origin === origin ? found : undefined;
    },
  };
}
