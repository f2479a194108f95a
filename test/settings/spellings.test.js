// biome-ignore-all lint/suspicious/noTemplateCurlyInString: a .env file refers to variables in that way
import { homedir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../src/server/load-config.js';
import { SECRET, startWithProvider } from '../support/passmint.js';
import { configOf, folderWith, PROVIDER, problemsOf } from './support.js';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];

const read = (lines, env = {}) => configOf({ ...PROVIDER, ...env }, { '.env': lines });
const warningAbout = (name, words) => [expect.stringMatching(new RegExp(`^${name} .*${words}`))];

describe('lists', () => {
  const ANY_LIST = [
    'A,B',
    '["A","B"]',
    "['A', 'B']",
    '[A, B]',
    '"A","B"',
    "'A', 'B'",
    '“A”, “B”',
    '("A", "B",)',
    '{A,B}',
    '"[\\"A\\", \\"B\\"]"',
  ];
  const WORD_LIST = [...ANY_LIST, 'A B', 'A;B', 'A; B;', '[A B]'];
  const field = (name) => (config) => config.providers[0][name];

  test.each([
    [
      'OAUTH2_DEFAULT_USER_PERMISSIONS',
      'read',
      'repo:write',
      WORD_LIST.filter((form) => form[0] !== '{'),
      (config) => config.defaultPermissions,
    ],
    ['OAUTH2_TRUST_PROXY', '10.0.0.0/8', 'loopback', WORD_LIST, (config) => config.trustProxy],
    [
      'OAUTH2_ALLOWED_ORIGINS',
      'https://a.test',
      'https://b.test',
      WORD_LIST.filter((form) => form[0] !== '{'),
      (config) => config.origins.slice(1),
    ],
    ['OAUTH2_DEVICE_CLIENTS', 'tv', 'cli', ANY_LIST, (config) => config.deviceClients],
    ['OAUTH2_ALLOWED_DOMAINS', 'a.test', 'b.test', WORD_LIST, field('allowed_domains')],
    ['OAUTH2_LOGIN_DOMAINS', 'a.test', 'b.test', WORD_LIST, field('login_domains')],
    ['OAUTH2_ALLOWED_EMAILS', 'ada@a.test', 'ben@b.test', WORD_LIST, field('allowed_emails')],
    ['OAUTH2_ALLOWED_GROUPS', 'Domain Users', 'ops', ANY_LIST, field('allowed_groups')],
    ['OAUTH2_GROUPS_FILTER', 'app-*', 'ops', ANY_LIST, field('groups_filter')],
    ['OAUTH2_APP_REDIRECT_URIS', 'app.a:/in', 'app.b:/in', ['A,B', '["A","B"]', 'A B'], field('app_redirect_uris')],
  ])('%s takes a list in the usual notations', async (name, first, second, forms, pick) => {
    for (const form of forms) {
      const config = await read(`${name}=${form.replace('B', second).replace('A', first)}`);
      expect.soft([pick(config), config.warnings], form).toEqual([[first, second], []]);
    }
  });

  test.each([
    ['OAUTH2_DEFAULT_USER_PERMISSIONS=[]', { defaultPermissions: [] }],
    ['OAUTH2_DEFAULT_USER_PERMISSIONS=[read]', { defaultPermissions: ['read'] }],
    ['OAUTH2_DEFAULT_USER_PERMISSIONS=files[read],write', { defaultPermissions: ['files[read]', 'write'] }],
    ['OAUTH2_ALLOWED_GROUPS=["cn=ops,dc=org", "a;b"]', { providers: [{ allowed_groups: ['cn=ops,dc=org', 'a;b'] }] }],
    ["OAUTH2_ALLOWED_GROUPS=[EU] Ops,O'Neil (ext)", { providers: [{ allowed_groups: ['[EU] Ops', "O'Neil (ext)"] }] }],
    ...['["openid","email"]', '[openid, email]', 'openid;email', 'openid+email', 'openid%20email'].map((scope) => [
      `OAUTH2_SCOPE=${scope}`,
      { providers: [{ scope: 'openid email' }] },
    ]),
    ['OAUTH2_SCOPE=read,write', { providers: [{ scope: 'read,write' }] }],
    ...['ops:deploy;dev:read', 'ops: deploy; dev: read;', '["ops:deploy","dev:read"]'].map((pairs) => [
      `OAUTH2_GROUP_PERMISSIONS=${pairs}`,
      { providers: [{ group_permissions: { ops: ['deploy'], dev: ['read'] } }] },
    ]),
    ['OAUTH2_GROUP_PERMISSIONS=lab:ops:deploy', { providers: [{ group_permissions: { 'lab:ops': ['deploy'] } }] }],
    ['OAUTH2_ATTRIBUTE_MAP=oid:user_id;mail:email', { providers: [{ map: { user_id: ['oid'], email: ['mail'] } }] }],
  ])('%s is understood', async (line, expected) => {
    expect(await read(line)).toMatchObject({ ...expected, warnings: [] });
  });

  test.each(['[]', '[ ]', '()', '{}', '[""]', ';'])('%s does not lift a limit', async (empty) => {
    for (const name of ['ALLOWED_DOMAINS', 'ALLOWED_EMAILS', 'ALLOWED_TENANTS'].map((end) => `OAUTH2_${end}`))
      expect(await problemsOf({ ...PROVIDER, [name]: empty })).toEqual({
        [name]: expect.stringContaining('leave it out'),
      });
    // Release 0.1.0 started with these, and took the text for a name that no group has.
    for (const name of ['allowed_groups', 'groups_filter']) {
      const setting = `OAUTH2_${name.toUpperCase()}`;
      const config = await read('', { [setting]: empty });
      expect([field(name)(config), config.warnings]).toEqual([[empty], warningAbout(setting, 'matches nothing')]);
    }
  });

  test.each(['${WHO:-}', '${WHO:+ops}', '${A:-},${B:-}'])('%s does not lift a limit either', async (text) => {
    expect(await read(`OAUTH2_ALLOWED_GROUPS=${text}`)).toMatchObject({
      providers: [{ allowed_groups: text.split(',') }],
      warnings: warningAbout('OAUTH2_ALLOWED_GROUPS', 'matches nothing'),
    });
    for (const name of ['OAUTH2_ALLOWED_DOMAINS', 'OAUTH2_ALLOWED_EMAILS'])
      expect(await problemsOf({ ...PROVIDER, [name]: text })).toHaveProperty(name);
  });

  test('OAUTH2_ALLOWED_GROUPS=[] admits nobody', async () => {
    const { app } = await startWithProvider({ OAUTH2_ALLOWED_GROUPS: '[]' });
    expect((await app.login()).location).toContain('reason=group_not_allowed');
  });

  test('a token carries the permissions that were meant', async () => {
    const { app } = await startWithProvider({ OAUTH2_DEFAULT_USER_PERMISSIONS: '["read","write"]' });
    expect((await app.login()).claims.permissions).toEqual(['read', 'write']);
  });
});

test.each([
  ...['1h30m', '1h 30m', '90 min', '1 hour and 30 minutes', 'PT1H30M', '1.5hrs', '5400000ms'].map((text) => [
    text,
    90 * MINUTE,
  ]),
  ...['14 days', '2w', '2 Weeks', 'P14D', '1w, 7d'].map((text) => [text, 14 * DAY]),
  ...['6mo', '6 months', 'P6M'].map((text) => [text, 180 * DAY]),
  ['1y', 365 * DAY],
])('the duration %s is understood', async (text, auditRetention) => {
  expect(await read(`OAUTH2_AUDIT_RETENTION=${text}`)).toMatchObject({ auditRetention, warnings: [] });
});

test.each([
  ['JWT_TOKEN_EXPIRY_HOURS=90m', { jwt: { ttl: 1.5 * HOUR } }],
  ['JWT_KEY_ROTATION_DAYS=2 weeks', { jwt: { rotateEvery: 14 * DAY } }],
  ['JWT_KEY_ROTATION_DAYS=0', { jwt: { rotateEvery: undefined } }],
  ...['off', 'None', 'false', 'disabled', 'unlimited'].map((word) => [`OAUTH2_RATE_LIMIT=${word}`, { rateLimit: 0 }]),
  ['OAUTH2_RATE_LIMIT=60/min', { rateLimit: 60 }],
  ['OAUTH2_OFFLINE_GRACE=off', { offlineGrace: 0 }],
  ['OAUTH2_REFRESH_BY_TOKEN=Disabled', { refreshByToken: false }],
  ['OAUTH2_API_KEY=false', { sharedKey: undefined }],
  ['OAUTH2_COOKIE_DOMAIN=none', { cookie: { domain: undefined } }],
  ['METRICS_PORT=off', { metricsPort: undefined }],
  ['HTTPS_PROXY=none', { outbound: { httpsProxy: '' } }],
  ['LOG_LEVEL=off', { logLevel: 'silent' }],
  ['HOST=[::1]', { host: '::1' }],
  ['PORT=:8080', { port: 8080 }],
  ['OAUTH2_TRUST_PROXY=[::1], Localhost', { trustProxy: ['::1', 'loopback'] }],
  [
    'OAUTH2_BASE_URL=https://id.bücher.test\nOAUTH2_COOKIE_DOMAIN=*.bücher.test',
    { cookie: { domain: 'xn--bcher-kva.test' } },
  ],
  ...['${ISS:-acme}', '${ISS-acme}', '${ISS:-${OTHER:-acme}}', '${JWT_ISSUER:-acme}', 'acme${ISS:+-x}'].map((text) => [
    `JWT_ISSUER=${text}`,
    { jwt: { issuer: 'acme' } },
  ]),
  ['A=corp\nISS=${A}\nJWT_ISSUER=${ISS:-acme}', { jwt: { issuer: 'corp' } }],
  ['JWT_ISSUER=${ISS:-}', { jwt: { issuer: 'dserver' } }],
  ['OAUTH2_SITES=a\nOAUTH2_SITE_A_ORIGINS=https://a.test\nOAUTH2_SITE_A_RULES=[{"path": "/", "public": true}]', {}],
])('%s is understood', async (lines, expected) => {
  expect(await read(lines)).toMatchObject({ ...expected, warnings: [] });
});

test.each([
  ['OAUTH2_AUDIT_RETENTION', '6M', { auditRetention: 6 * MINUTE }, '6mo for months'],
  ['OAUTH2_AUDIT_RETENTION', '90', { auditRetention: 90_000 }, '90d for days'],
  ['OAUTH2_HTTP_TIMEOUT', '5000', { outbound: { timeout: 5_000_000 } }, 'add ms'],
  ['OAUTH2_ALLOWED_GROUPS', 'ops;dev', { providers: [{ allowed_groups: ['ops;dev'] }] }, 'commas'],
  ['OAUTH2_ALLOWED_GROUPS', '[ops]', { providers: [{ allowed_groups: ['[ops]'] }] }, 'JSON'],
  ['OAUTH2_GROUP_PERMISSIONS', 'a:b c:d', { providers: [{ group_permissions: { 'a:b c': ['d'] } }] }, 'commas'],
  ['OAUTH2_DEFAULT_USER_PERMISSIONS', 'read|write', { defaultPermissions: ['read|write'] }, 'commas'],
  ['OAUTH2_DEVICE_CLIENTS', 'tv cli', { deviceClients: ['tv cli'] }, 'commas'],
  ['OAUTH2_DEVICE_CLIENTS', 'true', { deviceClients: ['true'] }, 'as one name'],
  ['OAUTH2_BASE_URL', 'https://a.test/auth', { publicUrl: 'https://a.test/auth/auth' }, 'adds again'],
  ['HOST', 'localhost:8080', { host: 'localhost:8080' }, 'goes in PORT'],
  ...['$ISS', '%ISS%', '$(hostname)', '{{ issuer }}'].map((text) => [
    'JWT_ISSUER',
    text,
    { jwt: { issuer: text } },
    'stays as it is',
  ]),
  ['JWT_ISSUER', '${JWT_ISSUER}', { jwt: { issuer: '${JWT_ISSUER}' } }, 'not set'],
  ...['${KEY:-x}', '${KEY}', '$(openssl rand -hex 32)'].map((text) => [
    'OAUTH2_API_KEY',
    text,
    { sharedKey: text },
    'Write the value itself',
  ]),
  // "docker run --env-file" passes a comment on.
  ['JWT_AUDIENCE', 'api # the backend', { jwt: { audience: 'api # the backend' } }, 'comment'],
  ['OAUTH2_API_KEY', '# optional', { sharedKey: '# optional' }, 'comment'],
])('%s=%s keeps its meaning, with a warning', async (name, text, expected, words) => {
  expect(await read('', { [name]: text })).toMatchObject({ ...expected, warnings: warningAbout(name, words) });
});

test.each([
  ['OAUTH2_DEFAULT_USER_PERMISSIONS', '["read","write"', '["a","b"]'],
  ['OAUTH2_GROUP_PERMISSIONS', 'ops:deploy,read', 'ops:deploy,ops:read'],
  ['OAUTH2_GROUP_PERMISSIONS', 'cn=ops,dc=org:deploy', 'group:permission'],
  ...['1h30', '1,5h', '-5m', 'never', 'off', 'P'].map((text) => ['OAUTH2_SESSION_TTL', text, '1h30m']),
  ['JWT_ISSUER', '${ISS:?}', 'Set ISS'],
  ['DATABASE_URL', 'postgres://db:port/passmint', 'Check the host and the port'],
  ['DATABASE_URL', 'Host=db;Database=passmint', 'spaces between the pairs'],
])('%s=%s is refused with the fix', async (name, text, fix) => {
  expect(await problemsOf({ ...PROVIDER, OAUTH2_SECRET: SECRET, [name]: text })).toEqual({
    [name]: expect.stringContaining(fix),
  });
});

test('the variables that Kubernetes sets for nearby Services are passed over', async () => {
  const env = {
    METRICS_PORT: 'tcp://10.0.0.1:9090',
    OAUTH2_PROXY_SERVICE_HOST: '10.0.0.2',
    OAUTH2_PROXY_PORT_80_TCP_PROTO: 'tcp',
  };
  expect(await read('', env)).toMatchObject({ metricsPort: undefined, warnings: [] });
});

describe('SQLite paths', () => {
  const open = (DATABASE_URL, cwd) => loadConfig({ env: { DATABASE_URL }, cwd, keyFiles: [] });

  test('each usual spelling names the file that was meant', async () => {
    const cwd = folderWith({});
    const path = join(cwd, 'data/p.db');
    const relative = [
      'sqlite:',
      'sqlite://',
      'sqlite:///./',
      'sqlite3://./',
      'file:',
      'file:./',
      'jdbc:sqlite:',
      './',
      '',
    ];
    const urls = [
      ...relative.map((start) => `${start}data/p.db`),
      ...['sqlite:', 'sqlite://', 'sqlite:///', 'file://', ''].map((start) => start + path),
      'sqlite:data/p.db?mode=rwc',
    ];
    for (const url of urls) expect.soft(await open(url, cwd), url).toMatchObject({ database: { path }, warnings: [] });
    expect((await open('sqlite:~/p.db', cwd)).database.path).toBe(join(homedir(), 'p.db'));
    expect((await open('sqlite:///:memory:', cwd)).database.path).toBe(':memory:');
  });

  test.each(['~/p.db', 'p.db?mode=rwc'])('a store that exists at the literal path %s stays in use', async (name) => {
    const cwd = folderWith({ [name]: '' });
    expect(await open(`sqlite:${name}`, cwd)).toMatchObject({
      database: { path: join(cwd, name) },
      warnings: warningAbout('DATABASE_URL', 'exists and is used'),
    });
  });

  test('a folder, which Docker makes in place of a missing file, is named as the cause', async () => {
    expect(await problemsOf({ DATABASE_URL: 'sqlite:p.db' }, { 'p.db/x': '' })).toEqual({
      DATABASE_URL: expect.stringContaining('Name a file in it'),
    });
  });
});
