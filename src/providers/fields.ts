import { z } from 'zod';
import { ALGORITHMS } from '../base/algorithms.js';
import { readList } from '../base/lists.js';
import * as value from '../base/values.js';
import { attributeMap, oneOrMore, pairsOrJson } from './mapping/attribute-map.js';

export interface Field {
  schema: z.ZodType;
  meaning: string;
  /** Write-only: never shown, encrypted in the store, and also read from the file that `<NAME>_FILE` names. */
  secret?: true;
  /** Text of many lines. Like a secret, it is also read from a file. */
  multiline?: true;
}

export const AUTH_METHODS = ['auto', 'client_secret_post', 'client_secret_basic', 'private_key_jwt', 'none'] as const;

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

const groups = value.list(value.text(1024));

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

/** The one description of a provider, for the environment, the admin API, the console and the docs. */
export const FIELDS = {
  protocol: {
    schema: value.oneOf(['oauth2', 'saml'], { oidc: 'oauth2', saml2: 'saml' }),
    meaning: '`oauth2` (default), which includes OpenID Connect, or `saml`.',
  },
  preset: { schema: value.text(64).toLowerCase(), meaning: 'A known provider. Any other field overrides it.' },
  client_id: { schema: value.text(1024), meaning: "From the provider's app registration." },
  client_secret: { schema: value.text(4096), secret: true, meaning: "From the provider's app registration." },
  issuer: { schema: siteUrl, meaning: 'An issuer URL, a bare domain or a full `.well-known` URL.' },
  scope: {
    schema: scope,
    meaning: "Default: the preset's, else those of `openid profile email` that discovery lists, else `openid`.",
  },
  redirect_uri: { schema: value.webUrl, meaning: 'The callback URL, if it is not the default one.' },
  site: { schema: siteUrl, meaning: 'Base URL of a self-hosted provider. Endpoints may be relative to it.' },
  authorization_url: { schema: endpoint, meaning: 'Overrides discovery, or replaces it.' },
  token_url: { schema: endpoint, meaning: 'Overrides discovery, or replaces it.' },
  userinfo_url: {
    schema: endpoint.transform((url) => (/^none$/i.test(url) ? 'none' : url)),
    meaning: 'Where the profile is read. With `none`, the ID token alone is used.',
  },
  jwks_url: { schema: endpoint, meaning: 'The keys of its ID tokens.' },
  id_token_algorithm: {
    schema: value.oneOf([...ALGORITHMS, 'HS256', 'HS384', 'HS512']),
    meaning: 'An algorithm that its ID tokens may have, beside those that discovery lists.',
  },
  revocation_url: { schema: endpoint, meaning: 'Where its tokens are revoked.' },
  logout_url: { schema: endpoint, meaning: 'Where its own session is ended.' },
  internal_url: { schema: value.webUrl, meaning: 'The origin at which the service, not the browser, reaches it.' },
  allow_http: {
    schema: value.flag,
    meaning: 'Allows plain HTTP beyond loopback. Anyone on the path can then sign in as anyone.',
  },
  auth_method: {
    schema: value.oneOf(AUTH_METHODS, { request_body: 'client_secret_post', http_basic: 'client_secret_basic' }),
    meaning: '`auto` (default), `client_secret_post`, `client_secret_basic`, `private_key_jwt` or `none`.',
  },
  pkce: {
    schema: z.preprocess((word) => (/^s256$/i.test(String(word)) ? true : word), value.flag),
    meaning: 'S256 is on, unless the preset knows better.',
  },
  authorize_params: {
    schema: authorizeParams,
    meaning: 'Extra parameters as a query string. `name=*` lets the login URL supply one.',
  },
  tenant: {
    schema: value.identifier,
    meaning:
      'Microsoft: a tenant id or domain, `organizations`, `consumers` or `common` (default). Slack: a workspace id.',
  },
  allowed_tenants: {
    schema: value.list(tenantId),
    meaning: 'The ids of the tenants, workspaces or institutions that may sign in, where the preset has them.',
  },
  apple_team_id: { schema: value.text(), meaning: 'Apple: the team id.' },
  key_id: { schema: value.text(), meaning: 'Apple and `private_key_jwt`: the id of the key.' },
  private_key: {
    schema: z.string('must be text.').max(16384),
    secret: true,
    meaning: 'Apple, `private_key_jwt` and SAML: a PEM or JWK key.',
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
    meaning: "`provider_field:internal_field,…`, laid over the preset's or the standard map.",
  },
  username_field: {
    schema: value.text(100),
    meaning: 'The internal field that names a new user. Default: `user_id`. `init` and the console set `username`.',
  },
  label: { schema: value.text(100), meaning: 'Text of its button.' },
  hidden: { schema: value.flag, meaning: 'No button, but still usable by its login URL.' },
  enabled: { schema: value.flag, meaning: 'When false, it signs nobody in and its sessions get no new tokens.' },
  account_url: { schema: value.webUrl, meaning: 'Where users edit their profile.' },
  login_domains: { schema: value.list(domain), meaning: 'Email domains that `login_hint` routes here.' },
  allowed_domains: {
    schema: value.list(domain),
    meaning: 'Only verified addresses in these domains, or those in `allowed_emails`, get in.',
  },
  allowed_emails: {
    schema: value.list(value.email),
    meaning: 'Only these verified addresses, or those in `allowed_domains`, get in.',
  },
  allowed_groups: { schema: groups, meaning: 'Only members of one of these get in.' },
  require_approval: {
    schema: value.flag,
    meaning: 'A new user gets a waiting page and no token until an admin approves them.',
  },
  max_session_ttl: { schema: durationOrOff, meaning: 'A shorter lifetime for the sessions of its logins.' },
  recheck: {
    schema: durationOrOff,
    meaning:
      "How often a session in use is checked with the provider again, such as `15m`. Stores the provider's refresh token.",
  },
  namespace: {
    schema: namespace,
    meaning: 'Put before its usernames, groups and teams. Default: `<id>:`, or `none` for the single provider.',
  },
  admin_group: { schema: value.text(1024), meaning: 'Members get the `admin` permission.' },
  group_permissions: { schema: groupPermissions, meaning: '`group:permission,…`, worked out again at each login.' },
  groups_filter: { schema: groups, meaning: 'Globs of the groups worth keeping.' },
  sync_teams: { schema: value.flag, meaning: 'The team follows the provider at every login, not only the first.' },
  trust_email: { schema: value.flag, meaning: 'Treats its emails as verified.' },
  link_by_email: {
    schema: value.flag,
    meaning: 'A new identity joins the user with the same verified email, unless that is an admin.',
  },
  connect_only: { schema: value.flag, meaning: 'Never creates users.' },
  require_email_match: { schema: value.flag, meaning: "A login needs a verified email that is the user's stored one." },
  update_email: { schema: value.flag, meaning: 'The stored email follows the provider, unless another user holds it.' },
  exclusive: { schema: value.flag, meaning: 'Its users may sign in through no other provider, and cannot unlink it.' },
  provider_logout: {
    schema: value.flag,
    meaning: 'Logout goes on to the provider. Default: on when `logout_url` is set by hand.',
  },
  post_logout_redirect_uri: {
    schema: value.webUrl,
    meaning: 'Where the provider returns after logout. Default: the frontend URL.',
  },
  app_redirect_uris: { schema: value.list(appUri), meaning: 'Redirect URIs of apps that use the app flow.' },
  pass_tokens: { schema: value.flag, meaning: "The app flow also hands over the provider's own tokens." },
} as const satisfies Record<string, Field>;

export type FieldName = keyof typeof FIELDS;

type Shape = { [Name in FieldName]: (typeof FIELDS)[Name]['schema'] };

export const FIELD_NAMES = Object.keys(FIELDS) as FieldName[];

export const isSecretField = (name: string): boolean =>
  Object.hasOwn(FIELDS, name) && 'secret' in FIELDS[name as FieldName];

/** Whether it is also read from the file that `<NAME>_FILE` or `--<name>-file` names. */
export const isFileField = (name: FieldName): boolean => isSecretField(name) || 'multiline' in FIELDS[name];

export const fieldsSchema = z
  .strictObject(Object.fromEntries(FIELD_NAMES.map((name) => [name, FIELDS[name].schema])) as Shape)
  .partial();

/** Checked fields. They are plain JSON, and valid input again. */
export type Fields = z.output<typeof fieldsSchema>;
