// A resource is an API or MCP server that clients may get access tokens for (RFC 8707).

import type { Problems } from '../base/errors.js';
import * as value from '../base/values.js';
import type { Config } from '../config/load.js';
import { IDENTITY_SCOPES, isIdentityScope, scopeList } from './client.js';
import { COMMON_FIELDS, type Definition, type DefinitionKind, type FieldTable } from './definition.js';
import { issuerProblems, MAPPED_CLAIM, TOKEN_FIELDS } from './token-fields.js';

const USER_CLAIMS = ['email', 'name', 'groups', 'permissions', 'team'];

const scope = value
  .text(200)
  .transform((entry) => entry.replace(/\s*=\s*/, '='))
  .refine(
    (entry) => /^[!#-+\--<>-[\]-~]+(=[^\s,;]+)?$/.test(entry),
    'must be scopes such as read, or scope=permission, with commas between them.',
  )
  .refine(
    (entry) => !isIdentityScope(entry.split('=')[0]),
    `must not be named like an identity scope: ${IDENTITY_SCOPES.join(', ')}.`,
  );

export const RESOURCE_FIELDS = {
  ...COMMON_FIELDS,
  url: {
    schema: value.webUrl.refine((url) => !url.includes('#'), 'must have no fragment.'),
    required: true,
    meaning: 'The URL that clients send as `resource`. It becomes the `aud` claim of the access tokens.',
  },
  scopes: {
    schema: scopeList(scope),
    meaning:
      "The resource's scopes, such as `read,write=upload`. Here only users with the permission `upload` get `write`.",
  },
  dynamic_clients: {
    schema: value.flag,
    fallback: 'false',
    meaning: 'Whether dynamically registered clients may get tokens for this resource.',
  },
  claims: {
    schema: value.list(
      value
        .text()
        .refine(
          (name) => USER_CLAIMS.includes(name) || MAPPED_CLAIM.test(name),
          `must be among ${USER_CLAIMS.join(', ')} and claim_<name>.`,
        ),
    ),
    meaning:
      'Extra claims for its access tokens: `email`, `name`, `groups`, `permissions`, `team` and any `claim_<name>`.',
  },
  ...TOKEN_FIELDS,
} as const satisfies FieldTable;

export type Resource = Definition<typeof RESOURCE_FIELDS>;

/** A resource's URL in one spelling. Clients change the case of scheme and host, and add a final slash. */
export const resourceKey = (url: string): string =>
  url.replace(/^[^/]*\/\/[^/?]*/, (origin) => origin.toLowerCase()).replace(/^([^?]*?)\/(?=\?|$)/, '$1');

/** Each scope, with the permission that it needs. */
export const scopesOf = ({ scopes = [] }: Resource): Map<string, string | undefined> =>
  new Map(scopes.map((entry) => entry.split(/=(.*)/, 2) as [string, string?]).map(([name, needs]) => [name, needs]));

function checkResource(resource: Resource, config: Config): Problems {
  const problems = issuerProblems(config);
  const { href } = new URL(resource.url);
  if (resourceKey(resource.url) === resourceKey(config.jwt.audience)) problems.url = 'must differ from JWT_AUDIENCE.';
  if (`${href.replace(/\?.*/, '')}/`.startsWith(`${config.oidc.issuer}/`))
    problems.url = `must not be under ${config.oidc.issuer}.`;
  if (scopesOf(resource).size < (resource.scopes?.length ?? 0)) problems.scopes = 'names a scope twice. Keep one.';
  return problems;
}

export const RESOURCE: DefinitionKind<Resource> = {
  name: 'resource',
  listSetting: 'OIDC_RESOURCES',
  prefix: 'OIDC_RESOURCE_',
  fields: RESOURCE_FIELDS,
  check: checkResource,
  clash: (resource, other) =>
    resourceKey(resource.url) === resourceKey(other.url)
      ? { url: `is the URL of the resource ${other.id}. Each needs its own.` }
      : undefined,
  usesIssuer: () => true,
};
