// A client is software that signs its users in through Passmint.
import { z } from 'zod';
import type { Problems } from '../base/errors.js';
import * as value from '../base/values.js';
import type { Config } from '../config/load.js';
import { COMMON_FIELDS, type Definition, type DefinitionKind, type FieldTable } from './definition.js';
import { needsAllowHttp, redirectUri } from './redirect-uris.js';
import { issuerProblems, MAPPED_CLAIM, TOKEN_FIELDS } from './token-fields.js';

export const IDENTITY_SCOPES = ['openid', 'profile', 'email', 'groups', 'permissions', 'offline_access'] as const;
export const isIdentityScope = (name: string | undefined): boolean => IDENTITY_SCOPES.some((known) => known === name);

export const DEVICE_GRANT = 'urn:ietf:params:oauth:grant-type:device_code';
const GRANT_TYPES = ['authorization_code', 'refresh_token', 'device_code', 'client_credentials'] as const;
export type GrantType = (typeof GRANT_TYPES)[number];

/** Scopes are also written with spaces between them, as in a request. */
export const scopeList = <Item extends z.ZodType>(item: Item) =>
  z.preprocess(
    (given) => (typeof given === 'string' ? given.replace(/(?<=[^\s,=[])\s+(?=[^\s,=\]])/g, ',') : given),
    value.list(item),
  );

export const CLIENT_FIELDS = {
  ...COMMON_FIELDS,
  url: { schema: value.webUrl, meaning: "The application's home page, to which the account page links." },
  secret: {
    schema: value.text(4096).min(32, 'must be at least 32 characters. Make one with: openssl rand -hex 32'),
    secret: true,
    meaning:
      'The client secret, of at least 32 characters. Passmint generates it for a client that is added at run time.',
  },
  public: {
    schema: value.flag,
    fallback: 'false',
    meaning: 'Whether this is a public client, which has no secret, such as a single-page or native app.',
  },
  redirect_uris: {
    schema: value.list(redirectUri),
    meaning: "The client's callback URLs. They must match exactly, except for the port of a loopback address.",
  },
  allow_http: {
    schema: value.flag,
    fallback: 'false',
    meaning: "Allows plain HTTP in the client's URIs on hosts other than loopback.",
  },
  grant_types: {
    schema: value.list(value.oneOf(GRANT_TYPES, { [DEVICE_GRANT]: 'device_code' })),
    fallback: 'authorization_code,refresh_token',
    meaning: 'Any of `authorization_code`, `refresh_token`, `device_code` and, with a secret, `client_credentials`.',
  },
  scopes: {
    schema: scopeList(value.oneOf(IDENTITY_SCOPES)),
    fallback: 'openid,profile,email,groups',
    meaning:
      'The scopes that the client may request: any of `openid`, `profile`, `email`, `groups`, `permissions` and `offline_access`.',
  },
  resources: {
    schema: value.list(value.text().regex(/^[A-Za-z0-9][\w.-]*(:\S+)?$/, 'must be ids of resources, or id:scope.')),
    meaning:
      'The ids of the resources that the client may get tokens for. `id:scope` also allows that scope with client credentials.',
  },
  require_pkce: {
    schema: value.flag,
    fallback: 'false',
    restricts: true,
    meaning: 'Refuses a request with no PKCE challenge. A public client always needs one.',
  },
  consent: {
    schema: value.flag,
    fallback: 'false',
    restricts: true,
    meaning: 'Asks each user for consent at their first login, and again when the client wants more scopes.',
  },
  claims: {
    schema: value.list(
      value
        .text()
        .transform((name) => (MAPPED_CLAIM.test(name) ? name : `claim_${name}`))
        .pipe(value.text().regex(MAPPED_CLAIM, 'must be names without spaces, with commas between them.')),
    ),
    meaning: "The `claim_<name>` fields of the provider's attribute map that the client receives.",
  },
  safe_usernames: {
    schema: value.flag,
    fallback: 'false',
    meaning: 'Rewrites `preferred_username` so that it has only letters, digits, `.`, `-` and `_`.',
  },
  post_logout_redirect_uris: {
    schema: value.list(redirectUri),
    meaning: 'The URLs to which the client may have the browser sent after a logout.',
  },
  backchannel_logout_uri: {
    schema: value.webUrl.refine((url) => !url.includes('#'), 'must have no fragment.'),
    called: true,
    meaning: 'The URL at which Passmint notifies the client that a user has signed out.',
  },
  ...TOKEN_FIELDS,
} as const satisfies FieldTable;

export type Client = Definition<typeof CLIENT_FIELDS> & {
  /** It registered itself, or its id is the URL of its metadata. No operator has vouched for it. */
  dynamic?: {
    /** Whether any user has approved it. Until then it is sent no errors. */
    approved: boolean;
    /** The host of its metadata document. */
    host?: string;
  };
};

function checkClient(client: Client, config: Config): Problems {
  const problems = issuerProblems(config);
  const refuse = (when: unknown, field: string, problem: string) => {
    if (when) problems[field] ??= problem;
  };
  const may = (grant: GrantType) => client.grant_types.includes(grant);
  const hasSecret = client.secrets.length > 0;

  refuse(client.id === config.jwt.audience, 'id', 'must differ from JWT_AUDIENCE.');
  refuse(config.deviceClients.includes(client.id), 'id', 'must not be one of OAUTH2_DEVICE_CLIENTS.');
  refuse(
    !client.public && !hasSecret,
    'secret',
    'is required, unless public is true. Make one with: openssl rand -hex 32',
  );
  refuse(client.public && hasSecret, 'secret', 'must not be set for a public client. Keep one of secret and public.');
  refuse(
    client.grant_types.every((grant) => grant === 'refresh_token'),
    'grant_types',
    'must have authorization_code, device_code or client_credentials.',
  );
  refuse(client.public && may('client_credentials'), 'grant_types', 'can have client_credentials only with a secret.');
  refuse(
    may('authorization_code') && !client.redirect_uris?.length,
    'redirect_uris',
    'is required for authorization_code. Give the callback URL that the client shows in its settings.',
  );
  for (const field of ['redirect_uris', 'post_logout_redirect_uris', 'backchannel_logout_uri'] as const) {
    const isPlain = [client[field] ?? []].flat().some(needsAllowHttp);
    refuse(isPlain && !client.allow_http, field, 'must be https, or on loopback. For plain HTTP, set allow_http.');
  }
  return problems;
}

export const CLIENT: DefinitionKind<Client> = {
  name: 'client',
  listSetting: 'OIDC_CLIENTS',
  prefix: 'OIDC_CLIENT_',
  fields: CLIENT_FIELDS,
  check: checkClient,
  usesIssuer: () => true,
  hasSecret: (fields) => !fields.public,
};

/** The ids of the resources that a client names, with or without a scope. */
export const resourceIdsOf = ({ resources = [] }: Client): string[] => [
  ...new Set(resources.map((entry) => entry.replace(/:.*/, ''))),
];
