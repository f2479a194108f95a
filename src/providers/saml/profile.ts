// Turns an assertion's attributes into the profile that the attribute map reads.
import { runInNewContext } from 'node:vm';
import { PassmintError } from '../../base/errors.js';
import { matchesGlob } from '../../base/glob.js';
import { type Json, withoutEmpty } from '../../base/json.js';
import type { Provider } from '../definition.js';
import { shortNameOf, usualNamesOf } from './attribute-names.js';
import type { Scope } from './idp-metadata.js';
import { quoted } from './xml.js';

/** Their values end in `@domain`, and an identity provider may speak only for its own domains. */
const SCOPED = [
  'eduPersonPrincipalName',
  'eduPersonUniqueId',
  'eduPersonScopedAffiliation',
  'subject-id',
  'pairwise-id',
];

export const hasScopedAttribute = (attributes: Json): boolean =>
  Object.keys(attributes).some((name) => SCOPED.includes(shortNameOf(name)));

/** An attribute with one value is that value, and one with several is a list. `dropped` names those that lost any. */
export function toProfile(provider: Provider, sent: Json, scopes: Scope[]): { profile: Json; dropped: string[] } {
  const { name_id, name_id_format, ...attributes } = sent;
  const values = new Map<string, unknown[]>();
  for (const [name, value] of Object.entries(attributes)) {
    const short = shortNameOf(name);
    values.set(
      short,
      [...new Set([values.get(short) ?? [], value].flat())].filter((item) => item !== ''),
    );
  }

  const dropped: string[] = [];
  for (const name of SCOPED) {
    const all = values.get(name) ?? [];
    const kept = withinScopes(all, scopes);
    if (kept.length < all.length) dropped.push(name);
    values.set(name, kept);
  }
  values.set(
    'memberships',
    ['isMemberOf', 'eduPersonEntitlement'].flatMap((name) => values.get(name) ?? []),
  );

  const names = [...[...values.keys()].flatMap(usualNamesOf), ...Object.keys(attributes)];
  const entries = names.map((name) => {
    const list = values.get(shortNameOf(name));
    return [name, list?.length === 1 ? list[0] : list];
  });
  const profile = {
    ...Object.fromEntries(entries),
    name_id: countsAsId(provider, name_id_format) ? name_id : undefined,
    name_id_format,
    acr: provider.authn_context,
  };
  return { profile: withoutEmpty(profile), dropped };
}

/** Other formats than persistent may pass from one person to the next, so they count only when the operator maps them. */
function countsAsId({ map, baseMap }: Provider, format: unknown = 'persistent'): boolean {
  const isDefault = map.user_id === baseMap.user_id;
  const kind = String(format).trim().replace('urn:oasis:names:tc:SAML:2.0:nameid-format:', '');
  if (kind === 'persistent' || !isDefault) return !/transient$/i.test(kind);
  throw new PassmintError('missing_user_id', {
    detail: `The NameID is not persistent: its format is ${quoted(kind)}. Set name_id_format to persistent, or map a lasting id to user_id, such as subject-id:user_id.`,
  });
}

function withinScopes(values: unknown[], scopes: Scope[]): unknown[] {
  const domains = values.map((value) => /^[^@]+@([^@\s]{1,253})$/.exec(String(value))?.[1]?.toLowerCase());
  const byPattern = matchPatterns(
    domains,
    scopes.filter(({ isPattern }) => isPattern),
  );
  const isListed = (name: string) =>
    scopes.some(({ domain, isPattern }) => !isPattern && matchesGlob(domain.toLowerCase(), name));
  return values.filter((_, index) => domains[index] && (isListed(domains[index]) || byPattern[index]));
}

/** The patterns come from the identity provider, so they run under a time limit. */
function matchPatterns(domains: (string | undefined)[], scopes: Scope[]): boolean[] {
  if (domains.length === 0 || scopes.length === 0) return [];
  try {
    const patterns = scopes.map(({ domain }) => new RegExp(`^(?:${domain})$`, 'i'));
    const match = () => domains.map((name = '') => patterns.some((pattern) => pattern.test(name)));
    return runInNewContext('match()', { match }, { timeout: 50 });
  } catch {
    return [];
  }
}
