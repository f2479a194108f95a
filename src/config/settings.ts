import { z } from 'zod';
import { ALGORITHMS } from '../base/algorithms.js';
import { parseColor } from '../base/color.js';
import { parseDuration } from '../base/durations.js';
import { DAY, HOUR } from '../base/time.js';
import * as value from '../base/values.js';
import { baseUrl, cookieDomain, host, origin, port, proxyRange, proxyUrl } from './addresses.js';
import { isDatabaseUrl } from './database-url.js';
import { metadataHosts, registrationRedirects } from './dynamic-clients.js';

export interface Setting {
  schema: z.ZodType;
  meaning: string;
  /** The default, as it would be typed. */
  fallback?: string;
  /** Never printed, and also read from the file that `<NAME>_FILE` names. */
  secret?: true;
}

const routePrefix = value
  .text()
  .transform((path) => `/${path.replace(/^\/+|\/+$/g, '')}`)
  .refine((path) => /^(\/[\w-][\w.~-]*)+$/.test(path), 'must be a path such as /auth.');

const databaseUrl = value
  .text(2048)
  .refine(isDatabaseUrl, 'must be sqlite:<path> or postgres://user:password@host/database.');

const longSecret = (min: number) =>
  value.text(4096).min(min, `must be at least ${min} characters. Make one with: openssl rand -base64 32`);

const webhookSecret = value
  .text()
  .regex(
    /^(whsec_)?(?=[^=]{22})([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2,3})?={0,2}$/,
    'must be base64. Make one with: echo whsec_$(openssl rand -base64 32)',
  );

const color = value
  .text()
  .transform(parseColor)
  .pipe(z.string('must be a colour such as #1d4ed8 or rgb(29, 78, 216), without transparency.'));

const supportUrl = value
  .text(2048)
  .refine(
    (url) => value.urlOrPath.safeParse(url).success || /^mailto:[^\s@]+@\S+$/i.test(url),
    'must be a full URL, a path that starts with "/", or an address such as mailto:help@example.org.',
  );

/** A setting that a word such as `off` leaves unset. */
const off = <Schema extends z.ZodType>(schema: Schema) =>
  z.preprocess((word) => (value.isOff(word) ? undefined : word), schema.optional());

const offOrZero = <Schema extends z.ZodType>(schema: Schema) =>
  z.preprocess((word) => (word === '0' ? 'off' : word), off(schema));

/** A number of hours or days, or a duration with a unit of its own. */
const countOf = (unit: number, min: number, max: number) =>
  z.preprocess(
    (word) => (/[a-z]$/i.test(String(word)) ? parseDuration(String(word)) / unit : word),
    value.number(min, max),
  );

const perMinute = z.preprocess(
  (word) => (value.isOff(word) || word === 'unlimited' ? 0 : String(word).replace(/ ?(\/|per ) ?m(in|inute)?$/i, '')),
  value.number(0, 1e9, true),
);

/** Every service setting. The checks at start, `show-config` and the reference in the docs all come from this. */
export const SETTINGS = {
  HOST: {
    schema: host,
    fallback: '127.0.0.1',
    meaning: 'The address to listen on. The container image sets `0.0.0.0`.',
  },
  PORT: { schema: port, fallback: '5000', meaning: 'The port to listen on.' },
  METRICS_PORT: {
    schema: off(port),
    meaning: 'A separate port that serves Prometheus metrics at `/metrics`. Without it, metrics are off.',
  },
  LOG_LEVEL: {
    schema: value.oneOf(['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'], {
      warning: 'warn',
      critical: 'fatal',
      off: 'silent',
      none: 'silent',
    }),
    fallback: 'info',
    meaning:
      '`trace`, `debug`, `info`, `warn`, `error`, `fatal` or `silent`. Logs are JSON lines, or plain text on a terminal.',
  },
  DATABASE_URL: {
    schema: databaseUrl,
    fallback: 'sqlite:data/passmint.db',
    secret: true,
    meaning: '`sqlite:<path>` or `postgres://…`; see [the database](database.md). Migrations run at start.',
  },
  OAUTH2_SECRET: {
    schema: longSecret(32),
    secret: true,
    meaning:
      'Signs cookies and encrypts the secrets in the database. At least 32 characters. PostgreSQL requires it; with SQLite it is generated once, as `keys/secret`.',
  },
  OAUTH2_PREVIOUS_SECRET: {
    schema: value.text(4096),
    secret: true,
    meaning: 'The old value of `OAUTH2_SECRET`, while you [change it](keys.md#changing-oauth2_secret).',
  },
  OAUTH2_BASE_URL: {
    schema: baseUrl,
    meaning:
      'The URL at which browsers reach Passmint, without `/auth`. The default is `http://localhost:{PORT}`. If it has a path, your proxy must strip that path.',
  },
  OAUTH2_ROUTE_PREFIX: {
    schema: routePrefix,
    fallback: '/auth',
    meaning: 'The path under which the routes are served.',
  },
  OAUTH2_TRUST_PROXY: {
    schema: offOrZero(value.list(proxyRange)),
    fallback: 'loopback,linklocal,uniquelocal',
    meaning:
      'The addresses or ranges of your reverse proxies, or `none`. Only they may set `X-Forwarded-For` and call `/auth/check`. The default is loopback and all private ranges.',
  },
  OAUTH2_FRONTEND_URL: {
    schema: value.urlOrPath,
    fallback: '/',
    meaning: 'Where the browser goes after a logout that has no `next` parameter.',
  },
  OAUTH2_LOGIN_SUCCESS_REDIRECT: {
    schema: value.urlOrPath,
    fallback: '/',
    meaning: 'Where the browser goes after a login that has no `next` parameter.',
  },
  OAUTH2_LOGIN_ERROR_REDIRECT: {
    schema: value.urlOrPath,
    fallback: '/login?error=auth_failed',
    meaning:
      'Where the browser goes after a failed login, with `reason=<code>` added. `/auth/error` is the built-in error page.',
  },
  OAUTH2_ALLOWED_ORIGINS: {
    schema: off(value.list(origin)),
    meaning:
      'Other origins that `next` may point to and that may make [CORS requests](apps.md#cors). A wildcard such as `https://*.example.org` applies to `next` only.',
  },
  OAUTH2_TOKEN_DELIVERY: {
    schema: value.oneOf(['cookie', 'fragment', 'query']),
    fallback: 'cookie',
    meaning:
      'How the JWT [reaches the frontend](apps.md#token-delivery) after a login: `cookie`, or also in the return URL with `fragment` or `query`.',
  },
  OAUTH2_COOKIE_NAME: { schema: value.identifier, fallback: 'auth_token', meaning: 'The name of the JWT cookie.' },
  OAUTH2_COOKIE_DOMAIN: {
    schema: off(cookieDomain),
    meaning:
      "Shares the JWT and gate [cookies](sessions.md#cookies) with all hosts of this domain. Without it, only Passmint's host gets them.",
  },
  OAUTH2_COOKIE_HTTP_ONLY: {
    schema: value.flag,
    fallback: 'true',
    meaning: 'Whether the JWT cookie is hidden from scripts.',
  },
  OAUTH2_COOKIE_SAME_SITE: {
    schema: value.oneOf(['lax', 'strict', 'none']),
    fallback: 'lax',
    meaning: 'The `SameSite` attribute of the JWT cookie: `lax`, `strict` or, with HTTPS, `none`.',
  },
  OAUTH2_COMPAT: {
    schema: off(value.oneOf(['dserver'])),
    meaning: 'Set it to `dserver` for frontends that were written for the [dserver plugin](dserver.md).',
  },
  OAUTH2_AUTO_PROVISION_USERS: {
    schema: value.flag,
    fallback: 'true',
    meaning:
      'Whether a first login creates a user. When false, only [pre-provisioned users](accounts.md#pre-provisioning-users) can sign in.',
  },
  OAUTH2_DEFAULT_USER_PERMISSIONS: {
    schema: value.permissions,
    fallback: 'search,retrieve',
    meaning:
      "The permissions of a new user and of the shared key's tokens, or `none`. The default names are dserver's.",
  },
  OAUTH2_API_KEY: {
    schema: off(value.text(4096)),
    secret: true,
    meaning:
      'The [shared key](machine-tokens.md#the-shared-key), with which a trusted backend gets tokens for other usernames.',
  },
  OAUTH2_ADMIN_TOKEN: {
    schema: off(longSecret(16)),
    secret: true,
    meaning: 'The Bearer token for the [admin API](admin-api.md). At least 16 characters.',
  },
  OAUTH2_SETUP_LINK: {
    schema: value.flag,
    fallback: 'false',
    meaning:
      'Whether a new installation logs a one-time link to the console when it starts. The Compose file turns this on.',
  },
  OAUTH2_STATE_TTL: {
    schema: value.duration(),
    fallback: '10m',
    meaning: 'How long a user has to finish a login or to approve a device.',
  },
  OAUTH2_SESSION_TTL: {
    schema: value.duration(),
    fallback: '30d',
    meaning: 'The longest that a session lasts after its login.',
  },
  OAUTH2_SESSION_IDLE_TTL: { schema: value.duration(), fallback: '7d', meaning: 'How long an unused session lasts.' },
  OAUTH2_GROUPS_MAX_AGE: {
    schema: value.duration(),
    fallback: '24h',
    meaning:
      'How long group memberships from a login stay valid. A session ends then if a group admitted its user or gave a permission.',
  },
  OAUTH2_REFRESH_GRACE: {
    schema: value.duration(0),
    fallback: '10s',
    meaning: 'How long a used refresh token may be sent again, as in a retry. Later reuse ends the session.',
  },
  OAUTH2_REFRESH_BY_TOKEN: {
    schema: value.flag,
    fallback: 'true',
    meaning:
      'Whether an unexpired JWT can be [refreshed](apps.md#refresh) without a cookie or refresh token. `passmint init` sets it to false.',
  },
  OAUTH2_OFFLINE_GRACE: {
    schema: value.duration(0),
    fallback: '5m',
    meaning:
      'How long tokens are still accepted while the database is unavailable. With `0`, they are refused at once.',
  },
  OAUTH2_AUDIT_RETENTION: { schema: value.duration(), fallback: '90d', meaning: 'How long audit events are kept.' },
  OAUTH2_DEVICE_CLIENTS: {
    schema: offOrZero(value.list(value.text(100))),
    meaning:
      'The client ids that may use the [device flow](machine-tokens.md#the-device-flow), which is off without any. `passmint login` uses `passmint-cli`.',
  },
  OAUTH2_PRIVACY_URL: {
    schema: off(value.urlOrPath),
    meaning: 'Your privacy policy, to which the sign-in page links.',
  },
  OAUTH2_TERMS_URL: { schema: off(value.urlOrPath), meaning: 'Your terms of use, to which the sign-in page links.' },
  OAUTH2_SUPPORT_URL: { schema: off(supportUrl), meaning: 'Where visitors can get help: a URL, a path or `mailto:…`.' },
  OAUTH2_BRAND_NAME: {
    schema: value.text(100),
    meaning: "Your name on visitors' pages, up to 100 characters; see [branding](branding.md).",
  },
  OAUTH2_BRAND_LOGO_FILE: {
    schema: value.text(4096),
    meaning: 'Your logo: an SVG, PNG, JPEG, WebP or GIF file of up to 512 KiB.',
  },
  OAUTH2_BRAND_COLOR: { schema: off(color), meaning: 'The colour of buttons and links, such as `#1d4ed8`.' },
  OAUTH2_BRAND_CSS_FILE: {
    schema: value.text(4096),
    meaning: "A stylesheet of up to 256 KiB, which is applied after Passmint's own.",
  },
  OAUTH2_MESSAGES_DIR: {
    schema: value.text(4096),
    meaning: 'A folder of files such as `nl.json`, which add a language or reword messages.',
  },
  OAUTH2_HTTP_TIMEOUT: {
    schema: value.duration(0, 1).refine(Boolean, 'must be more than 0.'),
    fallback: '10s',
    meaning: 'The time limit for each call to a provider, a hook or a webhook.',
  },
  OAUTH2_CA_FILE: {
    schema: value.text(4096),
    meaning: 'A PEM file of certificate authorities to trust in addition to the built-in ones.',
  },
  HTTPS_PROXY: {
    schema: off(proxyUrl),
    secret: true,
    meaning: 'The proxy for outbound HTTPS requests. The name also works in lower case.',
  },
  HTTP_PROXY: {
    schema: off(proxyUrl),
    secret: true,
    meaning: 'The proxy for outbound HTTP requests, and for HTTPS if `HTTPS_PROXY` is not set.',
  },
  NO_PROXY: { schema: z.string(), meaning: 'The hosts that are reached without the proxy.' },
  OAUTH2_RATE_LIMIT: {
    schema: perMinute,
    fallback: '600',
    meaning:
      'How many logins one client address may start in a minute, and how many wrong credentials it may send. Creating an API key counts as a login. Each replica counts for itself. `0` turns the limit off.',
  },
  OAUTH2_ALLOW_PRIVATE_PROVIDERS: {
    schema: value.flag,
    fallback: 'false',
    meaning:
      "Whether URLs that were added at run time may be on loopback or private addresses. It covers providers, workload issuers and clients' back-channel logout.",
  },
  OAUTH2_PROVIDERS: {
    schema: value.list(value.identifier),
    meaning: 'The ids of several [providers](providers.md), each of which is set with `OAUTH2_PROVIDER_<ID>_<FIELD>`.',
  },
  OAUTH2_PROVIDER_NAME: {
    schema: value.text(64),
    meaning:
      "The id of the single provider, which is set with `OAUTH2_<FIELD>`. The default is its preset's name, or else `oauth2`.",
  },
  OAUTH2_RESPONSE_TYPE: {
    schema: value.oneOf(['code']),
    meaning: "Has no effect. It is accepted so that the dserver plugin's `.env` works, and must be `code`.",
  },
  OAUTH2_HOOKS_MODULE: {
    schema: value.text(4096),
    meaning: 'The path of an ES module that exports [hooks](extending.md).',
  },
  OAUTH2_WEBHOOK_URL: {
    schema: off(value.webUrl),
    secret: true,
    meaning: 'The URL to which every [event](events.md) is posted.',
  },
  OAUTH2_WEBHOOK_SECRET: {
    schema: webhookSecret,
    secret: true,
    meaning: 'The key that signs webhooks: `whsec_` followed by base64. It is required with `OAUTH2_WEBHOOK_URL`.',
  },
  JWT_PRIVATE_KEY: {
    schema: z.string(),
    secret: true,
    meaning:
      'Your own [signing key](keys.md), in PEM, JWK or OpenSSH format. Without it, Passmint reads `/app/jwt/jwt_key` or `keys/jwt_key` if one exists, and otherwise generates a key.',
  },
  JWT_PUBLIC_KEY_FILE: {
    schema: value.text(4096),
    meaning: 'The matching public key. It is optional, and only checked against the private key at start.',
  },
  JWT_KEY_ROTATION_DAYS: {
    schema: offOrZero(countOf(DAY, 0.00001, 3650)),
    meaning: 'Rotates the keys that Passmint generates after this many days. Without it, they are not rotated.',
  },
  JWT_ALGORITHM: { schema: value.oneOf(ALGORITHMS), fallback: 'RS256', meaning: `One of ${ALGORITHMS.join(', ')}.` },
  JWT_ISSUER: {
    schema: value.text(2048),
    fallback: 'dserver',
    meaning:
      'The `iss` claim. `auto`, which `passmint init` writes, is the base URL with the route prefix. OAuth libraries need that for discovery.',
  },
  JWT_AUDIENCE: {
    schema: value.text(2048),
    fallback: 'dserver',
    meaning: 'The `aud` claim, which your backends check.',
  },
  JWT_TOKEN_EXPIRY_HOURS: {
    schema: countOf(HOUR, 0.0002, 87600),
    fallback: '24',
    meaning: 'The lifetime of a JWT in hours. Fractions are allowed.',
  },
  JWT_TOKEN_TTL: {
    schema: value.duration(),
    meaning: 'The lifetime of a JWT as a duration, such as `15m`. It overrides `JWT_TOKEN_EXPIRY_HOURS`.',
  },
  JWT_SUBJECT: {
    schema: value.oneOf(['username', 'id']),
    fallback: 'username',
    meaning: "The `sub` claim: `username`, or `id` for the user's permanent UUID.",
  },
  OAUTH2_SITES: {
    schema: value.list(value.identifier),
    meaning: 'The ids of the [sites](forward-auth.md), each of which is set with `OAUTH2_SITE_<ID>_<FIELD>`.',
  },
  OIDC_CLIENTS: {
    schema: value.list(value.identifier),
    meaning: 'The ids of the [clients](oidc.md), each of which is set with `OIDC_CLIENT_<ID>_<FIELD>`.',
  },
  OIDC_RESOURCES: {
    schema: value.list(value.identifier),
    meaning: 'The ids of the resources (APIs and MCP servers), each of which is set with `OIDC_RESOURCE_<ID>_<FIELD>`.',
  },
  OIDC_TOKEN_TTL: {
    schema: value.duration(undefined, 30),
    fallback: '1h',
    meaning: "How long a client's ID and access tokens last.",
  },
  OIDC_METADATA_HOSTS: {
    schema: metadataHosts,
    fallback: 'off',
    meaning:
      'The hosts whose client ID metadata documents are accepted as [dynamic clients](oidc.md#let-mcp-clients-in). `*` is any public host.',
  },
  OIDC_REGISTRATION_REDIRECTS: {
    schema: registrationRedirects,
    fallback: 'off',
    meaning:
      'Lets clients register themselves, for these redirect targets: HTTPS origins, `loopback`, or schemes such as `cursor:`.',
  },
} as const satisfies Record<string, Setting>;

export type SettingName = keyof typeof SETTINGS;

export type Settings = {
  [Name in SettingName]:
    | z.output<(typeof SETTINGS)[Name]['schema']>
    | ((typeof SETTINGS)[Name] extends { fallback: string } ? never : undefined);
};

export const DSERVER_DEFAULTS: Partial<Record<SettingName, string>> = {
  OAUTH2_TOKEN_DELIVERY: 'query',
  OAUTH2_COOKIE_NAME: 'dserver_token',
  OAUTH2_COOKIE_HTTP_ONLY: 'false',
};
