import { z } from 'zod';
import { readList } from '../../base/lists.js';
import { suggest, text } from '../../base/values.js';
import { TEXT_FIELDS } from './identity.js';

/** For each internal field, the provider's fields to try, in order. */
export type AttributeMap = Record<string, string[]>;

export const STANDARD_MAP: AttributeMap = {
  user_id: ['sub', 'id', 'orcid'],
  username: ['preferred_username', 'nickname', 'username', 'login'],
  email: ['email'],
  email_verified: ['email_verified'],
  display_name: ['name'],
  given_name: ['given_name'],
  surname: ['family_name'],
  avatar_url: ['picture'],
  profile_url: ['profile'],
  phone: ['phone_number'],
  url_website: ['website'],
  groups: ['groups'],
  team_id: ['team.id'],
  team_name: ['team.name'],
};

const ALIASES = new Map([
  ['uid', 'user_id'],
  ['provider_user_id', 'user_id'],
  ['nickname', 'username'],
  ['name', 'display_name'],
  ['first_name', 'given_name'],
  ['last_name', 'surname'],
  ['image', 'avatar_url'],
]);

const INTERNAL_FIELDS = [...Object.keys(TEXT_FIELDS), 'email_verified', 'groups'];

export const internalName = (name: string): string => ALIASES.get(name) ?? name;

export const isInternalField = (name: string): boolean => INTERNAL_FIELDS.includes(name) || /^(url|claim)_./.test(name);

export const unknownField = (name: string): string =>
  `maps to ${name}, which is not an internal field. The form is provider_field:internal_field.${suggest(name, INTERNAL_FIELDS)}`;

/**
 * Splits `a:b,c:d` at each pair's last colon, since URL-shaped names on the left hold colons of their own.
 * It also takes `a:b;c:d`.
 */
export function splitPairs(pairs: string): [string, string][] | undefined {
  const form = /^(.+):([^:]+)$/s;
  const split = readList(pairs)
    .flatMap((item) => (item.split(';').every((part) => form.test(part)) ? item.split(';') : item))
    .map((pair) => form.exec(pair));
  if (!split.every((match) => match !== null)) return undefined;
  return split.map(([, left = '', right = '']) => [left.trim(), right.trim()]);
}

/** Text that is a JSON object counts as that object. */
export function pairsOrJson(value: unknown, fromPairs: (pairs: [string, string][]) => [string, string][]): unknown {
  if (typeof value !== 'string') return value;
  try {
    if (value.trim().startsWith('{')) return JSON.parse(value);
  } catch {
    return value;
  }
  const pairs = splitPairs(value);
  if (!pairs) return value;
  const lists = new Map<string, string[]>();
  for (const [key, item] of fromPairs(pairs)) lists.set(key, [...(lists.get(key) ?? []), item]);
  return Object.fromEntries(lists);
}

export const oneOrMore = (item: z.ZodString) =>
  z.union([item, z.array(item).min(1).max(100)], 'must have text as values.');

export const attributeMap = z.preprocess(
  // Of two pairs for one field the later wins, as in the dserver plugin.
  (value) =>
    pairsOrJson(value, (pairs) => pairs.map(([from, to]): [string, string] => [internalName(to), from]).reverse()),
  z.record(text(100), oneOrMore(text(500)), 'must be provider_field:internal_field pairs, with commas between them.'),
);

export const toAttributeMap = (given: z.output<typeof attributeMap> = {}): AttributeMap =>
  Object.fromEntries(Object.entries(given).map(([name, paths]) => [internalName(name), [paths].flat()]));
