import { PassmintError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import { text, webUrl } from '../../base/values.js';
import { foldEmail } from '../../store/users.js';
import type { Provider } from '../definition.js';
import { flatten } from '../oauth/profile.js';
import { groupsOf, leavesOutGroups, nameOfGroup } from './groups.js';
import { type Identity, integerAsText, isTrue, TEXT_FIELDS } from './identity.js';
import { groupItems, shapeOf, single, valueAt } from './shapes.js';

/** The value that an internal field gets, and the provider's field that it came from. */
export interface Found {
  path: string;
  value: unknown;
}

const folded = text().transform(foldEmail).optional();

function find(layers: Json[], paths: string[] = []): Found | undefined {
  for (const path of paths) {
    const value = layers.map((layer) => valueAt(layer, path)).findLast((found) => found !== undefined && found !== '');
    if (value !== undefined) return { path, value };
  }
  return undefined;
}

/** Adds the fields that the preset works out. */
export const withDerived = (provider: Provider, layers: Json[]): Json[] =>
  provider.quirks.derive ? [...layers, provider.quirks.derive(flatten(layers), provider)] : layers;

/** The standard ids and the verified flag have one shape, and anything else there proves nothing. */
const takesListOfOne = (field: string, path: string) =>
  !/^(groups$|email_verified$|claim_)/.test(field) && !(field === 'user_id' && /^(sub|id)$/.test(path));

export const findFields = (provider: Provider, layers: Json[]): Map<string, Found | undefined> =>
  new Map(
    Object.entries(provider.map).map(([field, paths]) => {
      const hit = find(layers, paths);
      return [field, hit && takesListOfOne(field, hit.path) ? { ...hit, value: single(hit.value) } : hit];
    }),
  );

function fits(field: string, value: unknown): boolean {
  if (Array.isArray(value) && value.length === 0) return true;
  if (field === 'groups') return groupItems(value).every(nameOfGroup);
  if (field === 'email_verified') return isTrue(value) || value === false || value === 'false';
  const schema = field.startsWith('url_') ? webUrl : TEXT_FIELDS[field as keyof typeof TEXT_FIELDS];
  return schema?.safeParse?.(integerAsText(value)).success ?? true;
}

/** What the provider sent for a field and `toIdentity` leaves out, in words for the operator. */
export function unusedValues(provider: Provider, layers: Json[]): string[] {
  const found = findFields(provider, layers);
  const unused = [...found].flatMap(([field, hit]) => {
    // Users type anything as their website, and the operator can do nothing about it.
    const isFreeText = field === 'url_website' && provider.map[field] === provider.baseMap[field];
    if (!hit || isFreeText || fits(field, hit.value)) return [];
    const example = field === 'groups' ? `${hit.path}.*.name` : `${hit.path}.${Array.isArray(hit.value) ? 0 : 'value'}`;
    const fix = typeof hit.value === 'object' ? ` Map a part of it, such as ${example}.` : '';
    return `${hit.path} is ${shapeOf(hit.value)}, which cannot be used as ${field}.${fix}`;
  });
  if (!found.get('groups') && leavesOutGroups(provider, flatten(layers)))
    unused.push('The provider left the groups out, as there are too many, so the user has none here.');
  return unused;
}

/** Maps what a provider said to an identity. A value of the wrong type or shape counts as absent. */
export function toIdentity(provider: Provider, layers: Json[]): Identity {
  const found = findFields(provider, layers);
  const profile = flatten(layers);
  const fields: Partial<Record<keyof typeof TEXT_FIELDS, string>> = Object.fromEntries(
    Object.entries(TEXT_FIELDS).flatMap(([field, schema]) => {
      const value = found.get(field) && schema.safeParse(integerAsText(found.get(field)?.value)).data;
      return value ? [[field, value]] : [];
    }),
  );
  const { user_id, email } = fields;
  if (!user_id) {
    const detail = `No usable id is at ${provider.map.user_id?.join(' or ')}. Map one of these to user_id: ${Object.keys(profile).join(', ').slice(0, 500)}.`;
    throw new PassmintError('missing_user_id', { detail });
  }

  const flag = email && emailFlag(provider, layers, email);
  const verified = Boolean(email) && (provider.trust_email || isTrue(flag));
  const emailMayName = verified || (provider.namesByUnflaggedEmail && flag === undefined);
  const idIsEmail =
    provider.map.user_id !== provider.baseMap.user_id && found.get('user_id')?.path === found.get('email')?.path;
  if (idIsEmail && !emailMayName) {
    throw new PassmintError('email_not_verified', {
      detail: 'user_id is mapped from an email that is not verified. See trust_email.',
    });
  }
  const wanted = TEXT_FIELDS.username.safeParse(
    integerAsText((found.get(provider.username_field) ?? find(layers, [provider.username_field]))?.value),
  ).data;
  const isEmail = provider.username_field === 'email' || (email && wanted && foldEmail(wanted) === foldEmail(email));

  const prefixed = (prefix: string) =>
    [...found].flatMap(([field, hit]) =>
      hit && field.startsWith(prefix) ? [[field.slice(prefix.length), hit.value] as const] : [],
    );
  const domain = provider.quirks.domain ? provider.quirks.domain(profile) : email?.split('@').at(-1);
  return {
    ...fields,
    user_id,
    username: wanted && (emailMayName || !isEmail) ? wanted : user_id.trim(),
    email_verified: verified,
    display_name: fields.display_name ?? ([fields.given_name, fields.surname].filter(Boolean).join(' ') || undefined),
    groups: groupsOf(provider, found.get('groups')?.value, profile),
    urls: Object.fromEntries(prefixed('url_').filter(([, url]) => webUrl.safeParse(url).success)) as Record<
      string,
      string
    >,
    claims: Object.fromEntries(prefixed('claim_')),
    domain: folded.safeParse(domain).data,
    tenant: folded.safeParse(provider.quirks.tenant?.(profile)).data,
  };
}

/** The flag that came with this very address. The standard flag speaks of the standard field, whatever is mapped. */
function emailFlag({ map, baseMap }: Provider, layers: Json[], email: string): unknown {
  const addressPaths = map.email_verified === baseMap.email_verified ? baseMap.email : map.email;
  const flags = layers.map((layer) => {
    const address = single(find([layer], addressPaths)?.value);
    const same = typeof address === 'string' && foldEmail(address.trim()) === foldEmail(email);
    return same ? find([layer], map.email_verified)?.value : undefined;
  });
  // A flag for some other address is no proof, but it does show that the provider has such flags.
  return flags.findLast((flag) => flag !== undefined) ?? (find(layers, map.email_verified) && false);
}
