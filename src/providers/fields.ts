import { z } from 'zod';
import { ALGORITHMS } from '../base/algorithms.js';
import { readList, splitList } from '../base/lists.js';
import * as value from '../base/values.js';
import { attributeMap, oneOrMore, pairsOrJson } from './mapping/attribute-map.js';

const AUTH_METHODS = ['auto', 'client_secret_post', 'client_secret_basic', 'private_key_jwt', 'none'] as const;

export const ENDPOINTS = [
  'authorization_url',
  'token_url',
  'userinfo_url',
  'jwks_url',
  'revocation_url',
  'logout_url',
] as const;

// A bare domain is taken as https.
const siteUrl = value
  .text(2048)
  .transform((url) => (/^[\w.-]+(:\d+)?(\/|$)/.test(url) ? `https://${url}` : url))
  .pipe(value.webUrl);

const endpoint = value
  .text(2048)
  .refine((url) => value.isWebUrl(url) || /^(?!\/\/)[^\s:\\]+$/.test(url), 'must be a full URL, or a path below site.');

export const hasScope = (scope: string | undefined, name: string): boolean =>
  scope?.split(/[\s,]+/).includes(name) ?? false;

const decodeSpaces = (query: string) => query.replace(/\+|%20/g, ' ');

// OpenID scopes are separated by spaces, however they were typed. Some other providers do want commas.
const scope = z
  .preprocess((words) => (Array.isArray(words) ? words.join(' ') : words), value.text(2048))
  .transform((words) => (/^\[|["']/.test(words) ? readList(words, (word) => !word.includes(' ')).join(' ') : words))
  .transform((words) => {
    const spaced = words
      .replace(/[\s,;]+/g, ' ')
      .replace(/^openid(\+|%20)\S+$/, decodeSpaces)
      .trim();
    return hasScope(spaced, 'openid') ? spaced : words;
  });

const OWN_PARAMETERS =
  /^(client_id|redirect_uri|response_type|scope|state|nonce|code_challenge(_method)?|request(_uri)?)$/;
const authorizeParams = value
  .text(2048)
  .refine(
    (query) => /^\??[^=&]+=[^&]*(&[^=&]+=[^&]*)*$/.test(query),
    'must be a query string, such as prompt=consent&hd=*.',
  )
  .refine(
    (query) => ![...new URLSearchParams(query).keys()].some((name) => OWN_PARAMETERS.test(name)),
    'must not name a parameter that Passmint sets, such as scope, state or redirect_uri.',
  );

const domain = value
  .text()
  .transform((name) => name.replace(/^@/, '').toLowerCase())
  .pipe(
    z
      .string()
      .regex(
        /^(\*\.)?[\p{L}\p{N}-]+(\.[\p{L}\p{N}-]+)*$/u,
        'must be domains such as example.org, with commas between them.',
      ),
  );

const groupPermissions = z.preprocess(
  (pairs) => pairsOrJson(pairs, (split) => split),
  z.record(
    value.text(1024),
    oneOrMore(value.permission),
    'must be group:permission pairs, with commas between them, such as ops:deploy,ops:read.',
  ),
);

const appUri = value
  .text(2048)
  .refine(
    (uri) => URL.canParse(uri) && !/^(javascript|data|vbscript):|#|\s/i.test(uri),
    'must be full URIs, with no fragment.',
  );

const namespace = value.text(65).regex(/^[A-Za-z0-9][\w.:@/-]*$/, 'must be a short prefix such as "corp:", or none.');

// Some are the entity ids of SAML identity providers, which are URLs or URNs.
const tenantId = value
  .text()
  .toLowerCase()
  .regex(/^[a-z0-9][\w.:/?=%~-]*$/, 'must be tenant ids, with commas between them.');

/** A list of who may sign in, where no items mean no limit. */
const limit = <Item extends z.ZodType>(item: Item) =>
  z.preprocess((typed, context) => {
    if (value.isTypedEmptyList(typed))
      context.addIssue('is an empty list. Name at least one, or leave it out for no limit.');
    return typed;
  }, value.list(item));

// As in release 0.1.0, an empty list such as [] is a name that no group has. It gets a warning.
const groups = z.preprocess(
  (typed) => (value.isTypedEmptyList(typed) ? splitList(typed) : typed),
  value.list(value.text(1024)),
);

const multiline = (max: number, limit: string) => z.string('must be text.').trim().max(max, `must be within ${limit}.`);

const uri = value.text(1024).regex(/^\S+$/, 'must be a URI, without spaces.');

const NAME_ID_FORMATS = new Map([
  ['persistent', 'urn:oasis:names:tc:SAML:2.0:nameid-format:persistent'],
  ['transient', 'urn:oasis:names:tc:SAML:2.0:nameid-format:transient'],
  ['emailaddress', 'urn:oasis:names:tc:SAML:1.1:nameid-format:emailAddress'],
  ['unspecified', 'urn:oasis:names:tc:SAML:1.1:nameid-format:unspecified'],
]);
const nameIdFormat = uri
  .transform((format) => NAME_ID_FORMATS.get(format.toLowerCase()) ?? format)
  .refine((format) => format.includes(':'), 'must be persistent, transient, emailAddress, unspecified or a URN.');

const durationOrOff = z.preprocess(
  (typed) => (value.isOff(typed) || String(typed) === '0' ? undefined : typed),
  value.typedDuration(3650).optional(),
);

/** The one description of a provider. Secrets are stored encrypted. */
export const FIELDS = {
  protocol: {
    schema: value.oneOf(['oauth2', 'saml'], { oidc: 'oauth2', saml2: 'saml' }),
    meaning: '`oauth2` (default), which includes OpenID Connect, or `saml`.',
  },
  preset: {
    schema: value.text(64).toLowerCase(),
    meaning:
      'The name of a known provider, such as `github`, which fills in other fields. Those that you set override it.',
  },
  client_id: { schema: value.text(1024), meaning: 'The client id from your app registration at the provider.' },
  client_secret: {
    schema: value.text(4096),
    secret: true,
    meaning: 'The client secret from your app registration at the provider.',
  },
  issuer: {
    schema: siteUrl,
    meaning:
      "The provider's issuer URL, from which its endpoints are discovered. A bare domain or a `.well-known` URL also works.",
  },
  scope: {
    schema: scope,
    meaning:
      "The scopes to request. Default: the preset's, or those of `openid profile email` that discovery lists, or `openid`.",
  },
  redirect_uri: {
    schema: value.webUrl,
    meaning: "The callback URL that is registered at the provider, if it differs from Passmint's default.",
  },
  site: {
    schema: siteUrl,
    meaning: 'The base URL of a self-hosted provider. Endpoints may be given as paths below it.',
  },
  authorization_url: {
    schema: endpoint,
    meaning: 'The authorization endpoint. Set it if the provider has no discovery, or to override that.',
  },
  token_url: {
    schema: endpoint,
    meaning: 'The token endpoint. Set it if the provider has no discovery, or to override that.',
  },
  userinfo_url: {
    schema: endpoint.transform((url) => (/^none$/i.test(url) ? 'none' : url)),
    meaning: "The endpoint that returns the user's profile. With `none`, only the ID token is used.",
  },
  jwks_url: { schema: endpoint, meaning: "The URL of the keys that verify the provider's ID tokens." },
  id_token_algorithm: {
    schema: value.oneOf([...ALGORITHMS, 'HS256', 'HS384', 'HS512']),
    meaning: 'A signature algorithm to accept for ID tokens, in addition to those that discovery lists.',
  },
  revocation_url: { schema: endpoint, meaning: "The endpoint that revokes the provider's tokens." },
  logout_url: { schema: endpoint, meaning: "The endpoint that ends the user's session at the provider." },
  internal_url: {
    schema: value.webUrl,
    meaning:
      'The origin at which Passmint reaches the provider, if browsers use another one, as in a container network.',
  },
  allow_http: {
    schema: value.flag,
    meaning: 'Allows plain HTTP to hosts other than loopback. Anyone on the network path can then sign in as any user.',
  },
  auth_method: {
    schema: value.oneOf(AUTH_METHODS, { request_body: 'client_secret_post', http_basic: 'client_secret_basic' }),
    meaning:
      'How Passmint authenticates at the token endpoint: `auto` (default), `client_secret_post`, `client_secret_basic`, `private_key_jwt` or `none`.',
  },
  pkce: {
    schema: z.preprocess((word) => (/^s256$/i.test(String(word)) ? true : word), value.flag),
    meaning: 'Whether to use PKCE with S256. Default: on, unless the preset turns it off.',
  },
  authorize_params: {
    schema: authorizeParams,
    meaning:
      'Extra parameters for the authorization request, as a query string. With `name=*`, the value comes from the login URL.',
  },
  tenant: {
    schema: value.identifier,
    meaning:
      'Microsoft: a tenant id or domain, `organizations`, `consumers` or `common` (default). Slack: a workspace id.',
  },
  allowed_tenants: {
    schema: limit(tenantId),
    meaning:
      'The ids of the tenants, workspaces or institutions whose users may sign in. It needs a preset that has tenants.',
  },
  apple_team_id: { schema: value.text(), meaning: 'Apple: the team id of your developer account.' },
  key_id: {
    schema: value.text(),
    meaning: 'Apple and `private_key_jwt`: the id under which the provider knows `private_key`.',
  },
  private_key: {
    schema: z.string('must be text.').max(16384),
    secret: true,
    meaning: "Apple, `private_key_jwt` and SAML: Passmint's private key for this provider, as PEM or JWK.",
  },
  metadata_url: { schema: value.webUrl, meaning: "SAML: the URL of the identity provider's metadata." },
  metadata: {
    schema: multiline(1024 * 1024, '1 MiB'),
    multiline: true,
    meaning: "SAML: the identity provider's metadata as XML, if it has no URL.",
  },
  metadata_certificate: {
    schema: multiline(16384, '16 KiB'),
    multiline: true,
    meaning: 'SAML: the PEM certificate with which the metadata must be signed.',
  },
  entity_id: { schema: uri, meaning: "SAML: Passmint's own entity id. Default: the URL of its metadata." },
  certificate: {
    schema: multiline(16384, '16 KiB'),
    multiline: true,
    meaning: 'SAML: the PEM certificate of `private_key`. Default: Passmint makes both.',
  },
  name_id_format: { schema: nameIdFormat, meaning: 'SAML: the NameID format to ask for, such as `persistent`.' },
  authn_context: { schema: uri, meaning: 'SAML: the authentication context to ask for and to require.' },
  attribute_scopes: {
    schema: value.list(domain),
    meaning: "SAML: the domains that scoped attributes may end in. Default: the metadata's scopes.",
  },
  attribute_map: {
    schema: attributeMap,
    meaning:
      "Maps the provider's claims to user fields, as `provider_field:internal_field,…`. It adds to the preset's or the standard map.",
  },
  username_field: {
    schema: value.text(100),
    meaning:
      "The internal field that becomes a new user's username. Default: the preset's, or `user_id`. `init` and the console set `username`.",
  },
  label: { schema: value.text(100), meaning: "The provider's name on the sign-in page." },
  hidden: { schema: value.flag, meaning: 'Hides the provider from the sign-in page. Its login URL still works.' },
  enabled: {
    schema: value.flag,
    meaning: 'While the provider is turned off, nobody can sign in through it, and its sessions get no new tokens.',
  },
  account_url: { schema: value.webUrl, meaning: "The provider's page on which users edit their profile." },
  login_domains: {
    schema: value.list(domain),
    meaning: 'A login whose `login_hint` is an email address in one of these domains goes straight to this provider.',
  },
  allowed_domains: {
    schema: limit(domain),
    meaning: 'Users need a verified email address in one of these domains, or one in `allowed_emails`.',
  },
  allowed_emails: {
    schema: limit(value.email),
    meaning: 'Users need one of these email addresses, verified, or one in `allowed_domains`.',
  },
  allowed_groups: { schema: groups, meaning: 'Users must be in at least one of these groups.' },
  require_approval: {
    schema: value.flag,
    meaning: 'New users cannot sign in until an admin approves them.',
  },
  max_session_ttl: {
    schema: durationOrOff,
    meaning: 'The longest that a session from this provider lasts, if that is less than `OAUTH2_SESSION_TTL`.',
  },
  recheck: {
    schema: durationOrOff,
    meaning:
      "How often to ask the provider whether a signed-in user still has access, such as `15m`. Passmint then stores the provider's refresh token.",
  },
  namespace: {
    schema: namespace,
    meaning:
      "A prefix for the provider's usernames, groups and teams. Default: `<id>:`, or `none` for the single provider.",
  },
  admin_group: { schema: value.text(1024), meaning: 'Members of this group get the `admin` permission.' },
  group_permissions: {
    schema: groupPermissions,
    meaning: 'Permissions for the members of groups, as `group:permission,…`. They are updated at each login.',
  },
  groups_filter: {
    schema: groups,
    meaning: 'Keeps only the groups that match one of these patterns, such as `lab-*`.',
  },
  sync_teams: { schema: value.flag, meaning: "Updates the user's team at every login, and not only at the first." },
  trust_email: { schema: value.flag, meaning: 'Treats all email addresses from this provider as verified.' },
  link_by_email: {
    schema: value.flag,
    meaning:
      'Links a new identity to the existing user with the same verified email address, unless that user is an admin.',
  },
  connect_only: {
    schema: value.flag,
    meaning: 'Never creates users. Existing users can connect this provider to their account.',
  },
  require_email_match: {
    schema: value.flag,
    meaning: 'Refuses a login unless its email address is verified and equals the one stored for the user.',
  },
  update_email: {
    schema: value.flag,
    meaning: "Updates the user's email address at every login, unless another user has the new one.",
  },
  exclusive: {
    schema: value.flag,
    meaning: 'Users who are linked to this provider cannot sign in through another one, and cannot disconnect it.',
  },
  provider_logout: {
    schema: value.flag,
    meaning: 'Also signs the user out at the provider. Default: on if you set `logout_url`.',
  },
  post_logout_redirect_uri: {
    schema: value.webUrl,
    meaning: 'Where the provider sends the browser after its logout. Default: `OAUTH2_FRONTEND_URL`.',
  },
  app_redirect_uris: {
    schema: value.list(appUri),
    meaning: 'The redirect URIs of single-page, mobile and desktop apps that use the app flow.',
  },
  pass_tokens: { schema: value.flag, meaning: "In the app flow, also gives the app the provider's own tokens." },
} as const satisfies Record<string, value.FieldSpec>;

export type FieldName = keyof typeof FIELDS;

type Shape = { [Name in FieldName]: (typeof FIELDS)[Name]['schema'] };

export const FIELD_NAMES = Object.keys(FIELDS) as FieldName[];

export const isSecretField = (name: string): boolean =>
  Object.hasOwn(FIELDS, name) && 'secret' in FIELDS[name as FieldName];

export const SECRET_FIELDS = FIELD_NAMES.filter(isSecretField);

/** Whether it is also read from the file that `<NAME>_FILE` or `--<name>-file` names. */
export const isFileField = (name: FieldName): boolean => isSecretField(name) || 'multiline' in FIELDS[name];

export const fieldsSchema = z
  .strictObject(Object.fromEntries(FIELD_NAMES.map((name) => [name, FIELDS[name].schema])) as Shape)
  .partial();

/** Checked fields. They are plain JSON, and valid input again. */
export type Fields = z.output<typeof fieldsSchema>;
