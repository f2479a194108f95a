// A site is one or more hosts behind the proxy, with the rules for who gets in.

import type { Problems } from '../../base/errors.js';
import * as value from '../../base/values.js';
import { ACCESS_FIELDS } from '../../clients/access-fields.js';
import { COMMON_FIELDS, type Definition, type DefinitionKind, type FieldTable } from '../../clients/definition.js';
import { type Resource, scopesOf } from '../../clients/resource.js';
import { issuerProblems } from '../../clients/token-fields.js';
import { nameOfRule, ruleList } from './rules.js';

/** On every site, the check answers the paths below this one itself. */
export const OWN_PATH = '/.passmint';

/** A name or an IPv6 address, in lower case. */
export const HOST_NAME = String.raw`[a-z0-9_-]+(?:\.[a-z0-9_-]+)*|\[[0-9a-f:]+\]`;

const ORIGIN = new RegExp(String.raw`^https?://(\*\.(?=[^.]+\.))?(${HOST_NAME})(:\d+)?$`);

const origin = value
  .text()
  .transform((typed) => (/^\w+:\/\/[^/?#@\\]+\/?$/.test(typed) && URL.parse(typed)?.origin) || '')
  .transform((url) => url.replace(/\.(?=(:\d+)?$)/, ''))
  .refine(
    (url) => ORIGIN.test(url),
    'must be origins such as https://wiki.example.org or https://*.lab.example.org, with no path.',
  );

const SITE_FIELDS = {
  origins: {
    schema: value.list(origin).refine((origins) => origins.length > 0, 'must name at least one origin.'),
    required: true,
    meaning:
      "The site's origins, such as `https://wiki.example.org` or `https://*.lab.example.org`. Requests are matched by host name.",
  },
  ...COMMON_FIELDS,
  ...ACCESS_FIELDS,
  rules: {
    schema: ruleList,
    restricts: true,
    meaning:
      "A JSON list of rules by path and method. The first rule that matches decides, and the site's `allowed_*` fields then do not apply.",
  },
  pass_token: {
    schema: value.oneOf(['none', 'site']),
    fallback: 'none',
    restricts: true,
    meaning: 'With `site`, the app receives an access token that is valid only for its own origin.',
  },
  preflight: {
    schema: value.flag,
    fallback: 'false',
    meaning: 'Lets CORS preflight requests through without a login.',
  },
} as const satisfies FieldTable;

export type Site = Definition<typeof SITE_FIELDS>;

/** With the "*." of a wildcard. */
export const hostPatternOf = (origin: string): string => origin.replace(/^\w+:\/\/|:\d+$/g, '');

function sharedHost(site: Site, other: Site): Problems | undefined {
  const taken = new Set(other.origins.map(hostPatternOf));
  const host = site.origins.map(hostPatternOf).find((name) => taken.has(name));
  return host ? { origins: `names ${host}, which belongs to the site ${other.id}. A host has one site.` } : undefined;
}

export const SITE: DefinitionKind<Site> = {
  name: 'site',
  listSetting: 'OAUTH2_SITES',
  prefix: 'OAUTH2_SITE_',
  fields: SITE_FIELDS,
  check: (site, config) => (site.pass_token === 'site' ? issuerProblems(config) : {}),
  clash: sharedHost,
  usesIssuer: (site) => site.pass_token === 'site',
};

/** A rule that names a resource or a scope which does not exist admits nobody. */
export function unknownResources({ rules = [] }: Site, find: (id: string) => Resource | undefined): Problems {
  for (const [index, { path, resource: id, scopes = [] }] of rules.entries()) {
    if (!id) continue;
    const resource = find(id);
    const scope = resource && scopes.find((name) => !scopesOf(resource).has(name));
    if (resource && !scope) continue;
    const problem = resource
      ? `the resource ${id} has no scope ${scope}.`
      : `there is no resource ${id}. Add it first.`;
    return { rules: `has a mistake in ${nameOfRule(index, path)}: ${problem}` };
  }
  return {};
}
