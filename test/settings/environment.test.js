import { expect, test } from 'vitest';
import { SETTINGS } from '../../src/config/settings.js';
import { providerEnv, SECRET } from '../support/passmint.js';
import { configOf, PROVIDER, problemsOf } from './support.js';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const CORP = {
  OAUTH2_PROVIDERS: 'corp',
  ...providerEnv('corp', { issuer: 'corp.example.org', client_id: 'a', client_secret: 'b' }),
};

test('with nothing set, the defaults hold', async () => {
  expect(await configOf({})).toMatchObject({
    host: '127.0.0.1',
    port: 5000,
    logLevel: 'info',
    database: { kind: 'sqlite', path: expect.stringMatching(/data.passmint\.db$/) },
    publicUrl: 'http://localhost:5000/auth',
    secure: false,
    frontendUrl: 'http://localhost:5000/',
    successUrl: 'http://localhost:5000/',
    errorUrl: 'http://localhost:5000/login?error=auth_failed',
    origins: ['http://localhost:5000'],
    tokenDelivery: 'cookie',
    cookie: { name: 'auth_token', domain: undefined, httpOnly: true, sameSite: 'lax' },
    autoProvision: true,
    defaultPermissions: ['search', 'retrieve'],
    stateTtl: 10 * MINUTE,
    sessionTtl: 30 * DAY,
    sessionIdleTtl: 7 * DAY,
    groupsMaxAge: DAY,
    refreshGrace: 10_000,
    refreshByToken: true,
    offlineGrace: 5 * MINUTE,
    auditRetention: 90 * DAY,
    deviceClients: [],
    rateLimit: 600,
    outbound: { timeout: 10_000, allowPrivate: false },
    jwt: {
      rotateEvery: undefined,
      algorithm: 'RS256',
      issuer: 'dserver',
      audience: 'dserver',
      ttl: DAY,
      subject: 'username',
    },
    providers: [],
    warnings: [],
  });
});

test.each(['', '  ', '""'])('the empty value %j means unset, for every setting', async (empty) => {
  const names = [...Object.keys({ ...SETTINGS, ...PROVIDER }), 'OAUTH2_SECRET_FILE', 'OAUTH2_UNKNOWN'];
  const file = names.map((name) => `${name}=${empty}\n`).join('');
  const config = await configOf(Object.fromEntries(names.map((name) => [name, empty])), { '.env': file });
  expect(config).toMatchObject({ providers: [], warnings: [] });
  expect(config.shown).toEqual((await configOf({})).shown);
});

test('the environment wins over .env, unless its value is empty', async () => {
  const files = { '.env': 'PORT=1\nJWT_ISSUER=file\nJWT_AUDIENCE="never closed\n' };
  const config = await configOf({ PORT: '2', JWT_ISSUER: '', JWT_AUDIENCE: 'api' }, files);
  expect(config).toMatchObject({ port: 2, jwt: { issuer: 'file', audience: 'api' } });
});

test.each([
  ...['True', 'YES', ' on ', '1'].map((word) => [
    { OAUTH2_ALLOW_PRIVATE_PROVIDERS: word },
    { outbound: { allowPrivate: true } },
  ]),
  ...['False', 'no', 'OFF', '0'].map((word) => [{ OAUTH2_AUTO_PROVISION_USERS: word }, { autoProvision: false }]),
  [
    { OAUTH2_STATE_TTL: '90', OAUTH2_SESSION_TTL: '1.5 H' },
    { stateTtl: 90_000, sessionTtl: 1.5 * HOUR },
  ],
  [{ JWT_TOKEN_EXPIRY_HOURS: '0.25' }, { jwt: { ttl: 15 * MINUTE } }],
  [{ JWT_TOKEN_EXPIRY_HOURS: '1', JWT_TOKEN_TTL: '5m' }, { jwt: { ttl: 5 * MINUTE } }],
  [
    { JWT_ALGORITHM: 'eddsa', LOG_LEVEL: 'WARNING' },
    { jwt: { algorithm: 'EdDSA' }, logLevel: 'warn' },
  ],
  [{ OAUTH2_DEFAULT_USER_PERMISSIONS: ' read , write, ' }, { defaultPermissions: ['read', 'write'] }],
  [{ OAUTH2_DEFAULT_USER_PERMISSIONS: 'None' }, { defaultPermissions: [] }],
  [
    { OAUTH2_DEVICE_CLIENTS: 'off', OAUTH2_TRUST_PROXY: 'none' },
    { deviceClients: [], trustProxy: [] },
  ],
  [
    { OAUTH2_BASE_URL: 'HTTPS://Example.org:443/sso/', OAUTH2_ROUTE_PREFIX: 'login/' },
    { publicUrl: 'https://example.org/sso/login', secure: true },
  ],
  [
    { OAUTH2_BASE_URL: 'https://a.example.org', OAUTH2_COOKIE_DOMAIN: '.Example.org' },
    { cookie: { domain: 'example.org' } },
  ],
  [{ https_proxy: 'proxy.example.org:3128' }, { outbound: { httpsProxy: 'http://proxy.example.org:3128' } }],
  [
    { OAUTH2_COMPAT: 'dserver', OAUTH2_COOKIE_HTTP_ONLY: 'true' },
    { tokenDelivery: 'query', cookie: { name: 'dserver_token', httpOnly: true } },
  ],
])('%j is understood', async (env, expected) => {
  expect(await configOf(env)).toMatchObject(expected);
});

test('all mistakes are reported together, each under its variable and with the fix', async () => {
  const mistakes = {
    PORT: ['70000', 'from 0 to 65535'],
    DATABASE_URL: ['mysql://db', 'postgres://'],
    OAUTH2_SECRET: ['short', 'openssl rand'],
    OAUTH2_BASE_URL: ['example.org', 'full URL'],
    OAUTH2_ALLOWED_ORIGINS: ['https://example.org/app', 'no path'],
    OAUTH2_TRUST_PROXY: ['true', '10.0.0.0/8'],
    OAUTH2_COOKIE_DOMAIN: ['example.com', 'OAUTH2_BASE_URL'],
    OAUTH2_COOKIE_SAME_SITE: ['none', 'https'],
    OAUTH2_AUTO_PROVISION_USERS: ['flase', 'true or false'],
    OAUTH2_SESSION_TTL: ['a fortnight', '30d'],
    OAUTH2_HOOKS_MODULE: ['absent.js', 'cannot be loaded'],
    JWT_TOKEN_EXPIRY_HOURS: ['1,5', 'decimal point'],
    JWT_ALGORITHM: ['HS256', 'RS256'],
    JWT_PRIVATE_KEY_FILE: ['absent.pem', 'does not exist'],
    OAUTH2_ISSUER: ['http://idp:8080', 'allow_http'],
    OAUTH2_ATTRIBUTE_MAP: ['mail:emial', 'Did you mean email?'],
    OAUTH2_PROVIDER_CORP_PRESET: ['keycloack', 'Did you mean keycloak?'],
  };
  const column = (pick) => Object.fromEntries(Object.entries(mistakes).map(([name, pair]) => [name, pick(pair)]));
  expect(await problemsOf({ ...PROVIDER, ...CORP, ...column(([value]) => value) })).toEqual(
    column(([, fix]) => expect.stringContaining(fix)),
  );
});

test.each([
  [{ DATABASE_URL: 'postgres://127.0.0.1/passmint' }, 'OAUTH2_SECRET', 'required with PostgreSQL'],
  [{ OAUTH2_WEBHOOK_URL: 'https://example.org/hook' }, 'OAUTH2_WEBHOOK_SECRET', 'required'],
  [{ OAUTH2_API_KEY: SECRET, OAUTH2_ADMIN_TOKEN: SECRET }, 'OAUTH2_ADMIN_TOKEN', 'must differ'],
  [
    { ...CORP, OAUTH2_ALLOWED_DOMAINS: 'example.org' },
    'OAUTH2_ALLOWED_DOMAINS',
    'OAUTH2_PROVIDER_CORP_ALLOWED_DOMAINS',
  ],
  [{ ...CORP, OAUTH2_PROVIDER_NAME: 'corp' }, 'OAUTH2_PROVIDER_NAME', 'no effect'],
  [{ ...CORP, OAUTH2_PROVIDER_LAB_CLIENT_ID: 'a' }, 'OAUTH2_PROVIDER_LAB_CLIENT_ID', 'lab is not in OAUTH2_PROVIDERS'],
  [{ ...CORP, OAUTH2_PROVIDERS: 'corp,CORP' }, 'OAUTH2_PROVIDERS', 'twice'],
])('a setting that cannot work beside the others is refused: %j', async (env, name, fix) => {
  expect(await problemsOf(env)).toEqual({ [name]: expect.stringContaining(fix) });
});

test.each([
  ['OAUTH2_ALOWED_DOMAINS', 'OAUTH2_ALLOWED_DOMAINS'],
  ['JWT_ISUER', 'JWT_ISSUER'],
  ['OAUTH_BASE_URL', 'OAUTH2_BASE_URL'],
  ['oauth2_base_url', 'OAUTH2_BASE_URL'],
  ['OAUTH2_PROVIDER_CORP_SCOPES', 'OAUTH2_PROVIDER_CORP_SCOPE'],
])('the unknown name %s gets a warning with %s', async (name, nearest) => {
  const { warnings } = await configOf({ ...CORP, [name]: 'hush', OTHER_PROGRAM: '1' });
  expect(warnings).toEqual([`${name} is not a known setting and is ignored. Did you mean ${nearest}?`]);
});

test('the quotes that "docker run --env-file" passes on are dropped, and the variable is named', async () => {
  expect(await configOf({ ...PROVIDER, OAUTH2_CLIENT_ID: '"web"', OAUTH2_CLIENT_SECRET: "'hush'" })).toMatchObject({
    providers: [{ client_id: 'web', client_secret: 'hush' }],
    warnings: [
      expect.stringMatching(/^OAUTH2_CLIENT_ID .*quotes/),
      expect.stringMatching(/^OAUTH2_CLIENT_SECRET .*quotes/),
    ],
  });
});

test('the single provider and listed ones stand side by side, each with its callback and namespace', async () => {
  const github = providerEnv('github', { client_id: 'a', client_secret: 'b' });
  const { providers, warnings } = await configOf({ ...PROVIDER, ...CORP, ...github, OAUTH2_PROVIDERS: 'corp, github' });
  expect(providers).toMatchObject([
    { id: 'oauth2', namespace: '', redirect_uri: 'http://localhost:5000/auth/callback' },
    { id: 'corp', namespace: 'corp:', issuer: 'https://corp.example.org' },
    { id: 'github', preset: 'github', redirect_uri: 'http://localhost:5000/auth/callback/github' },
  ]);
  expect(warnings).toEqual([expect.stringMatching(/^Anyone .*GitHub.*OAUTH2_PROVIDER_GITHUB_ALLOWED_DOMAINS/)]);
});
