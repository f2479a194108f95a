import { resolve } from 'node:path';
import { DAY, HOUR, SECOND } from '../base/time.js';
import { readBrand } from './brand.js';
import { warnOfLikelyMistakes } from './combinations.js';
import { isSqlite, readDatabase } from './database-url.js';
import { type Environment, readEnvironment, type Source } from './environment.js';
import { DSERVER_DEFAULTS, SETTINGS, type Setting, type SettingName, type Settings } from './settings.js';
import { readSigningKey } from './signing-key.js';

export type Config = Awaited<ReturnType<typeof readConfig>>['config'];

/** Turns the settings into plain values. Durations come out as milliseconds, and URLs and paths as absolute ones. */
export async function readConfig(env: Environment, keyFiles?: string[]) {
  const { settings: s, shown } = readSettings(env);
  warnOfLikelyMistakes(env, s, shown);
  const baseUrl = s.OAUTH2_BASE_URL ?? `http://localhost:${s.PORT}`;
  const absolute = (url: string) => new URL(url, baseUrl).href;
  const publicUrl = baseUrl + s.OAUTH2_ROUTE_PREFIX;
  const issuer = s.JWT_ISSUER.toLowerCase() === 'auto' ? publicUrl : s.JWT_ISSUER;
  const dserver = s.OAUTH2_COMPAT === 'dserver';
  const frontendUrl = absolute(s.OAUTH2_FRONTEND_URL);
  const successUrl = absolute(s.OAUTH2_LOGIN_SUCCESS_REDIRECT);
  const errorUrl = absolute(s.OAUTH2_LOGIN_ERROR_REDIRECT);
  const ownOrigins = [baseUrl, frontendUrl, successUrl, errorUrl].map((url) => new URL(url).origin);
  const key = await readSigningKey(env, s, keyFiles);

  const config = {
    host: s.HOST,
    port: s.PORT,
    metricsPort: s.METRICS_PORT,
    logLevel: s.LOG_LEVEL,
    database: readDatabase(env, s.DATABASE_URL),
    secret: s.OAUTH2_SECRET,
    previousSecret: s.OAUTH2_PREVIOUS_SECRET,
    secretFile: resolve(env.cwd, 'keys/secret'),
    baseUrl,
    prefix: s.OAUTH2_ROUTE_PREFIX,
    /** The base URL with the route prefix. */
    publicUrl,
    secure: baseUrl.startsWith('https:'),
    trustProxy: (s.OAUTH2_TRUST_PROXY ?? []).filter((range) => range !== 'none'),
    frontendUrl,
    successUrl,
    errorUrl,
    origins: [...new Set([...ownOrigins, ...(s.OAUTH2_ALLOWED_ORIGINS ?? [])])],
    tokenDelivery: s.OAUTH2_TOKEN_DELIVERY,
    cookie: {
      name: s.OAUTH2_COOKIE_NAME,
      domain: s.OAUTH2_COOKIE_DOMAIN,
      httpOnly: s.OAUTH2_COOKIE_HTTP_ONLY,
      sameSite: s.OAUTH2_COOKIE_SAME_SITE,
    },
    dserver,
    autoProvision: s.OAUTH2_AUTO_PROVISION_USERS,
    defaultPermissions: s.OAUTH2_DEFAULT_USER_PERMISSIONS,
    sharedKey: s.OAUTH2_API_KEY,
    adminToken: s.OAUTH2_ADMIN_TOKEN,
    setupLink: s.OAUTH2_SETUP_LINK,
    stateTtl: s.OAUTH2_STATE_TTL,
    sessionTtl: s.OAUTH2_SESSION_TTL,
    sessionIdleTtl: s.OAUTH2_SESSION_IDLE_TTL,
    groupsMaxAge: s.OAUTH2_GROUPS_MAX_AGE,
    refreshGrace: s.OAUTH2_REFRESH_GRACE,
    refreshByToken: s.OAUTH2_REFRESH_BY_TOKEN,
    offlineGrace: s.OAUTH2_OFFLINE_GRACE,
    auditRetention: s.OAUTH2_AUDIT_RETENTION,
    deviceClients: s.OAUTH2_DEVICE_CLIENTS ?? [],
    privacyUrl: s.OAUTH2_PRIVACY_URL && absolute(s.OAUTH2_PRIVACY_URL),
    termsUrl: s.OAUTH2_TERMS_URL && absolute(s.OAUTH2_TERMS_URL),
    supportUrl: s.OAUTH2_SUPPORT_URL && absolute(s.OAUTH2_SUPPORT_URL),
    brand: readBrand(env, s),
    rateLimit: s.OAUTH2_RATE_LIMIT,
    outbound: readOutbound(env, s),
    webhook:
      s.OAUTH2_WEBHOOK_URL && s.OAUTH2_WEBHOOK_SECRET
        ? { url: s.OAUTH2_WEBHOOK_URL, secret: s.OAUTH2_WEBHOOK_SECRET }
        : undefined,
    jwt: {
      key,
      rotateEvery: s.JWT_KEY_ROTATION_DAYS && Math.round(s.JWT_KEY_ROTATION_DAYS * DAY),
      algorithm: s.JWT_ALGORITHM,
      issuer,
      audience: s.JWT_AUDIENCE,
      typ: 'JWT',
      ttl: s.JWT_TOKEN_TTL ?? Math.max(SECOND, Math.round(s.JWT_TOKEN_EXPIRY_HOURS * HOUR)),
      subject: s.JWT_SUBJECT,
    },
    oidc: {
      issuer: `${publicUrl}/oidc`,
      ttl: s.OIDC_TOKEN_TTL,
      metadataHosts: s.OIDC_METADATA_HOSTS,
      registrationRedirects: s.OIDC_REGISTRATION_REDIRECTS,
    },
    warnings: env.warnings,
    /** The settings as typed, with secrets hidden. */
    shown: { ...shown, OAUTH2_BASE_URL: baseUrl, JWT_ISSUER: issuer, ...(key && { JWT_PRIVATE_KEY: '(set)' }) },
  };

  return { config, settings: s };
}

/** Only how to reach the outside, for a client, to which mistakes in a service's settings do not matter. */
export function loadOutbound(source: Source) {
  const env = readEnvironment(source);
  return readOutbound(env, readSettings(env).settings);
}

const readOutbound = (env: Environment, s: Settings) => ({
  timeout: s.OAUTH2_HTTP_TIMEOUT,
  ca: readAuthorities(env, s.OAUTH2_CA_FILE),
  httpProxy: s.HTTP_PROXY ?? '',
  httpsProxy: s.HTTPS_PROXY ?? '',
  noProxy: s.NO_PROXY ?? '',
  allowPrivate: s.OAUTH2_ALLOW_PRIVATE_PROVIDERS,
});

function readSettings(env: Environment) {
  const defaults = env.text('OAUTH2_COMPAT')?.toLowerCase() === 'dserver' ? DSERVER_DEFAULTS : {};
  const settings: Record<string, unknown> = {};
  const shown: Record<string, string> = {};
  for (const [name, { schema, secret, ...setting }] of Object.entries(SETTINGS) as [SettingName, Setting][]) {
    const fallback = defaults[name] ?? setting.fallback;
    const typed =
      env.text(name, secret) ?? (/^(HTTPS?|NO)_PROXY$/.test(name) ? env.text(name.toLowerCase()) : undefined);
    const text = typed ?? fallback;
    settings[name] = env.parse(name, schema, text);
    // The default stands in for a wrong value, so that the remaining checks can run.
    if ((name in env.problems || `${name}_FILE` in env.problems) && fallback) settings[name] = schema.parse(fallback);
    if (text) shown[name] = secret && !(name === 'DATABASE_URL' && isSqlite(text)) ? '(set)' : text;
  }
  return { settings: settings as Settings, shown };
}

function readAuthorities(env: Environment, path: string | undefined): string | undefined {
  const pem = path && env.file('OAUTH2_CA_FILE', path);
  if (pem && !pem.includes('-----BEGIN CERTIFICATE-----')) env.problems.OAUTH2_CA_FILE = 'must hold PEM certificates.';
  return pem;
}
