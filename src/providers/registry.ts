import { LRUCache } from 'lru-cache';
import { describeError, hasCode, PassmintError } from '../base/errors.js';
import type { Json } from '../base/json.js';
import { identifier } from '../base/values.js';
import type { Core } from '../core.js';
import {
  findProviderRow,
  type ProviderRow,
  type ProviderSummary,
  providerOfDomain,
  providerSummaries,
} from '../store/providers.js';
import { foldName } from '../store/users.js';
import { defineProvider, type Provider, type ProviderContext } from './definition.js';
import { misconfigured } from './oauth/calls.js';

/** All providers: those of the environment, and those of the store, which are read only when they are needed. */
export interface Registry extends ProviderContext {
  /** They are read-only at run time. */
  fromEnvironment: Provider[];
  /** Also one that is turned off. */
  find(id: string): Promise<Provider | undefined>;
  /** One that can sign people in. */
  require(id: string): Promise<Provider>;
  /** The environment's in their order, then the store's by id. */
  summaries(): Promise<ProviderSummary[]>;
  /** The provider whose `login_domains` has this address's domain. */
  forEmail(email: string): Promise<string | undefined>;
  /** Gives the function that puts a provider's namespace before its names. */
  qualifier(provider: Provider): Promise<(name: string) => string>;
}

/** The values of `listed`. */
export const LISTED = { off: -1, hidden: 0, shown: 1 } as const;

export const summarise = ({ id, label, namespace, enabled, hidden }: Provider): ProviderSummary => ({
  id,
  label,
  namespace,
  listed: enabled ? (hidden ? LISTED.hidden : LISTED.shown) : LISTED.off,
});

export async function storedFields({ vault }: Core, row: ProviderRow): Promise<Json> {
  return { ...JSON.parse(row.fields), ...JSON.parse(await vault.open(row.secrets)) };
}

/** For `providers.find(…).catch`: a stored provider that has become invalid must not take a whole page with it. */
export function skipBroken(error: unknown): undefined {
  if (!hasCode(error, 'provider_misconfigured')) throw error;
}

export function createRegistry(core: Core, fromEnvironment: Provider[], context: ProviderContext): Registry {
  const { presets, publicUrl, dserver } = context;
  const { db, feed, log } = core;
  const fixed = new Map(fromEnvironment.map((provider) => [provider.id, provider]));
  const stored = new LRUCache<string, Promise<Provider | undefined>>({ max: 2000 });
  let index: ReturnType<typeof loadIndex> | undefined;

  feed.subscribe((change) => {
    if (change && change.kind !== 'provider') return;
    if (change) stored.delete(change.target);
    else stored.clear();
    index = undefined;
  });

  async function load(id: string): Promise<Provider | undefined> {
    const row = await findProviderRow(db, id);
    try {
      return row && (await defineProvider(id, await storedFields(core, row), 'store', context));
    } catch (error) {
      // Its preset may have come from a hooks module that is gone.
      throw hasCode(error, 'invalid_provider')
        ? misconfigured(`The stored provider is not valid: ${describeError(error)}`)
        : error;
    }
  }

  async function loadIndex() {
    const summaries = fromEnvironment.map(summarise);
    for (const summary of await providerSummaries(db)) {
      if (!fixed.has(summary.id)) summaries.push(summary);
      else
        log.warn({ provider: summary.id }, 'a stored provider is ignored, because the environment has one with its id');
    }
    const namespaces = new Set(summaries.map(({ namespace }) => foldName(namespace)));
    return { summaries, namespaces, lengths: [...new Set([...namespaces].map(({ length }) => length))] };
  }

  function currentIndex() {
    index ??= loadIndex().catch((error) => {
      index = undefined;
      throw error;
    });
    return index;
  }

  async function find(id: string): Promise<Provider | undefined> {
    if (fixed.has(id)) return fixed.get(id);
    const known = stored.get(id);
    if (known || !identifier.safeParse(id).success) return known;
    const loading = load(id);
    stored.set(id, loading);
    // Misses and failures are not kept, so that made-up ids cannot fill the cache.
    const forget = () => stored.peek(id) === loading && stored.delete(id);
    loading.then((provider) => provider ?? forget(), forget);
    return loading;
  }

  return {
    ...{ presets, publicUrl, dserver, fromEnvironment, find },
    async require(id) {
      const provider = await find(id);
      if (!provider?.enabled) throw new PassmintError('unknown_provider');
      return provider;
    },
    summaries: async () => (await currentIndex()).summaries,
    async forEmail(email) {
      const domain = /@([^@\s]+)$/.exec(email.trim())?.[1]?.toLowerCase();
      if (!domain) return undefined;
      for (const name of [domain, domain.replace(/^[^.]+/, '*')]) {
        const own = fromEnvironment.find(({ enabled, login_domains }) => enabled && login_domains?.includes(name));
        const id = own?.id ?? (await providerOfDomain(db, name));
        if (id) return id;
      }
      return undefined;
    },
    async qualifier({ namespace }) {
      const { namespaces, lengths } = await currentIndex();
      const longer = lengths.filter((length) => length > namespace.length);
      return (name) => {
        const folded = longer.length > 0 ? foldName(namespace + name) : '';
        // A provider with a short namespace, or none, must not reach into another's.
        const intrudes = longer.some((length) => length <= folded.length && namespaces.has(folded.slice(0, length)));
        return `${namespace}${intrudes ? '_' : ''}${name}`;
      };
    },
  };
}
