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
  HOST: { schema: host, fallback: '127.0.0.1', meaning: 'Address to listen on. The image sets `0.0.0.0`.' },
  PORT: { schema: port, fallback: '5000', meaning: 'Port to listen on.' },
  METRICS_PORT: {
    schema: off(port),
    meaning: 'Serves Prometheus metrics at `/metrics` on this port, and nowhere else.',
  },
  LOG_LEVEL: {
    schema: value.oneOf(['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'], {
      warning: 'warn',
      critical: 'fatal',
      off: 'silent',
      none: 'silent',
    }),
    fallback: 'info',
    meaning: 'Logs are JSON lines, or readable text on a terminal.',
  },
  DATABASE_URL: {
    schema: databaseUrl,
    fallback: 'sqlite:data/passmint.db',
    secret: true,
    meaning: 'A SQLite file or `postgres://…`; see [the database](database.md). Migrations run at start.',
  },
  OAUTH2_SECRET: {
    schema: longSecret(32),
    secret: true,
    meaning:
      'Root of cookie signing and encryption at rest. Required with PostgreSQL; else made once as `keys/secret`.',
  },
  OAUTH2_PREVIOUS_SECRET: { schema: value.text(4096), secret: true, meaning: 'The old secret, while you change it.' },
  OAUTH2_BASE_URL: {
    schema: baseUrl,
    meaning: 'Public URL, by default `http://localhost:{PORT}`. It may have a path, which the proxy strips.',
  },
  OAUTH2_ROUTE_PREFIX: { schema: routePrefix, fallback: '/auth', meaning: 'Where the routes are.' },
  OAUTH2_TRUST_PROXY: {
    schema: offOrZero(value.list(proxyRange)),
    fallback: 'loopback,linklocal,uniquelocal',
    meaning: 'Whose `X-Forwarded-For` gives the client address: addresses, ranges or `none`.',
  },
  OAUTH2_FRONTEND_URL: { schema: value.urlOrPath, fallback: '/', meaning: 'Where logout lands.' },
  OAUTH2_LOGIN_SUCCESS_REDIRECT: {
    schema: value.urlOrPath,
    fallback: '/',
    meaning: 'Where a login without `next` lands.',
  },
  OAUTH2_LOGIN_ERROR_REDIRECT: {
    schema: value.urlOrPath,
    fallback: '/login?error=auth_failed',
    meaning: 'Where a failed login lands, with `reason=<code>` added. `/auth/error` is the built-in page.',
  },
  OAUTH2_ALLOWED_ORIGINS: {
    schema: off(value.list(origin)),
    meaning: 'More origins for `next` and CORS. `https://*.example.org` counts for `next` alone.',
  },
  OAUTH2_TOKEN_DELIVERY: {
    schema: value.oneOf(['cookie', 'fragment', 'query']),
    fallback: 'cookie',
    meaning: '`fragment` and `query` also add `token=…` to the return URL.',
  },
  OAUTH2_COOKIE_NAME: { schema: value.identifier, fallback: 'auth_token', meaning: 'Name of the JWT cookie.' },
  OAUTH2_COOKIE_DOMAIN: {
    schema: off(cookieDomain),
    meaning: 'Domain of the JWT and gate cookies. Unset, they are host-only.',
  },
  OAUTH2_COOKIE_HTTP_ONLY: { schema: value.flag, fallback: 'true', meaning: 'Hides the JWT cookie from scripts.' },
  OAUTH2_COOKIE_SAME_SITE: {
    schema: value.oneOf(['lax', 'strict', 'none']),
    fallback: 'lax',
    meaning: '`SameSite` of the JWT cookie: `lax`, `strict` or `none`.',
  },
  OAUTH2_COMPAT: {
    schema: off(value.oneOf(['dserver'])),
    meaning: "`dserver` makes that plugin's habits the defaults.",
  },
  OAUTH2_AUTO_PROVISION_USERS: {
    schema: value.flag,
    fallback: 'true',
    meaning: 'When false, only users added beforehand get in.',
  },
  OAUTH2_DEFAULT_USER_PERMISSIONS: {
    schema: value.permissions,
    fallback: 'search,retrieve',
    meaning: 'Given to a new user. `none` gives none.',
  },
  OAUTH2_API_KEY: { schema: off(value.text(4096)), secret: true, meaning: 'Shared key for `POST /auth/token`.' },
  OAUTH2_ADMIN_TOKEN: { schema: off(longSecret(16)), secret: true, meaning: 'Bearer credential for the admin API.' },
  OAUTH2_SETUP_LINK: {
    schema: value.flag,
    fallback: 'false',
    meaning: 'Logs a one-time link into the console at start, while nothing is set up. The Compose file turns it on.',
  },
  OAUTH2_STATE_TTL: { schema: value.duration(), fallback: '10m', meaning: 'How long a login may take.' },
  OAUTH2_SESSION_TTL: { schema: value.duration(), fallback: '30d', meaning: 'How long a session lasts at most.' },
  OAUTH2_SESSION_IDLE_TTL: { schema: value.duration(), fallback: '7d', meaning: 'How long an unused session lasts.' },
  OAUTH2_GROUPS_MAX_AGE: {
    schema: value.duration(),
    fallback: '24h',
    meaning: "How long a provider's word on groups is believed. A session that rests on a group ends then.",
  },
  OAUTH2_REFRESH_GRACE: {
    schema: value.duration(0),
    fallback: '10s',
    meaning: 'How long a used refresh token still gets its successor.',
  },
  OAUTH2_REFRESH_BY_TOKEN: { schema: value.flag, fallback: 'true', meaning: 'Whether a live JWT buys a new one.' },
  OAUTH2_OFFLINE_GRACE: {
    schema: value.duration(0),
    fallback: '5m',
    meaning: 'How long token checks go on without the database. `0` fails closed at once.',
  },
  OAUTH2_AUDIT_RETENTION: { schema: value.duration(), fallback: '90d', meaning: 'How long audit events are kept.' },
  OAUTH2_DEVICE_CLIENTS: {
    schema: offOrZero(value.list(value.text(100))),
    meaning: 'The `client_id`s that may use the device flow. `passmint login` is `passmint-cli`.',
  },
  OAUTH2_PRIVACY_URL: { schema: off(value.urlOrPath), meaning: 'Linked from the sign-in page.' },
  OAUTH2_TERMS_URL: { schema: off(value.urlOrPath), meaning: 'Linked from the sign-in page.' },
  OAUTH2_SUPPORT_URL: { schema: off(supportUrl), meaning: "Linked from visitors' pages: a URL, a path or `mailto:…`." },
  OAUTH2_BRAND_NAME: {
    schema: value.text(100),
    meaning: "Your name on visitors' pages, up to 100 characters; see [branding](branding.md).",
  },
  OAUTH2_BRAND_LOGO_FILE: { schema: value.text(4096), meaning: 'An SVG, PNG, JPEG, WebP or GIF of up to 512 KiB.' },
  OAUTH2_BRAND_COLOR: { schema: off(color), meaning: 'The colour of buttons and links, such as `#1d4ed8`.' },
  OAUTH2_BRAND_CSS_FILE: { schema: value.text(4096), meaning: "Up to 256 KiB of CSS, applied after Passmint's own." },
  OAUTH2_MESSAGES_DIR: {
    schema: value.text(4096),
    meaning: 'A folder of files such as `nl.json`, which add a language or reword messages.',
  },
  OAUTH2_HTTP_TIMEOUT: {
    schema: value.duration(0, 1).refine(Boolean, 'must be more than 0.'),
    fallback: '10s',
    meaning: 'Per call to a provider, hook or webhook.',
  },
  OAUTH2_CA_FILE: { schema: value.text(4096), meaning: 'PEM file of certificate authorities to trust as well.' },
  HTTPS_PROXY: { schema: off(proxyUrl), secret: true, meaning: 'Proxy for outbound HTTPS. Lower case works too.' },
  HTTP_PROXY: {
    schema: off(proxyUrl),
    secret: true,
    meaning: 'Proxy for outbound HTTP, and for HTTPS if that has none.',
  },
  NO_PROXY: { schema: z.string(), meaning: 'Hosts that are reached directly.' },
  OAUTH2_RATE_LIMIT: {
    schema: perMinute,
    fallback: '600',
    meaning: 'Login starts, and failed credentials, per client address, minute and replica. `0` is off.',
  },
  OAUTH2_ALLOW_PRIVATE_PROVIDERS: {
    schema: value.flag,
    fallback: 'false',
    meaning: 'Whether providers and workload issuers added at run time may be on loopback or private addresses.',
  },
  OAUTH2_PROVIDERS: {
    schema: value.list(value.identifier),
    meaning: 'Ids of providers set as `OAUTH2_PROVIDER_<ID>_<FIELD>`.',
  },
  OAUTH2_PROVIDER_NAME: {
    schema: value.text(64),
    meaning: "Id of the single provider: by default its preset's name, else `oauth2`.",
  },
  OAUTH2_RESPONSE_TYPE: {
    schema: value.oneOf(['code']),
    meaning: 'Accepted for the dserver plugin. Only `code` is valid.',
  },
  OAUTH2_HOOKS_MODULE: { schema: value.text(4096), meaning: 'Path of an ES module with hooks.' },
  OAUTH2_WEBHOOK_URL: { schema: off(value.webUrl), secret: true, meaning: 'Receives every event.' },
  OAUTH2_WEBHOOK_SECRET: { schema: webhookSecret, secret: true, meaning: 'Signs webhooks: `whsec_` and base64.' },
  JWT_PRIVATE_KEY: {
    schema: z.string(),
    secret: true,
    meaning:
      'Your signing key: PEM, JWK or OpenSSH. Default: `/app/jwt/jwt_key` or `keys/jwt_key` if present, else a key of its own.',
  },
  JWT_PUBLIC_KEY_FILE: { schema: value.text(4096), meaning: 'Checked against the private key at start.' },
  JWT_KEY_ROTATION_DAYS: {
    schema: offOrZero(countOf(DAY, 0.00001, 3650)),
    meaning: "Rotates Passmint's own keys this often.",
  },
  JWT_ALGORITHM: { schema: value.oneOf(ALGORITHMS), fallback: 'RS256', meaning: `One of ${ALGORITHMS.join(', ')}.` },
  JWT_ISSUER: {
    schema: value.text(2048),
    fallback: 'dserver',
    meaning: 'The `iss` claim. `auto` is the base URL with the route prefix, which makes discovery work.',
  },
  JWT_AUDIENCE: { schema: value.text(2048), fallback: 'dserver', meaning: 'The `aud` claim.' },
  JWT_TOKEN_EXPIRY_HOURS: { schema: countOf(HOUR, 0.0002, 87600), fallback: '24', meaning: 'How long a token lasts.' },
  JWT_TOKEN_TTL: { schema: value.duration(), meaning: 'The same as a duration. It wins.' },
  JWT_SUBJECT: {
    schema: value.oneOf(['username', 'id']),
    fallback: 'username',
    meaning: "The `sub` claim: `username`, or `id` for the user's permanent UUID.",
  },
  OAUTH2_SITES: {
    schema: value.list(value.identifier),
    meaning: 'Ids of the [sites](forward-auth.md) that are set as `OAUTH2_SITE_<ID>_<FIELD>`.',
  },
  OIDC_CLIENTS: {
    schema: value.list(value.identifier),
    meaning: 'Ids of the [clients](oidc.md) that are set as `OIDC_CLIENT_<ID>_<FIELD>`.',
  },
  OIDC_RESOURCES: {
    schema: value.list(value.identifier),
    meaning: 'Ids of the APIs and MCP servers that are set as `OIDC_RESOURCE_<ID>_<FIELD>`.',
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
      'Hosts whose client ID metadata documents are accepted as [dynamic clients](oidc.md#let-mcp-clients-in). `*` is any public host.',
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
