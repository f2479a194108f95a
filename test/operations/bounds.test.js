import { createServer } from 'node:http';
import { SignJWT } from 'jose';
import { sql } from 'kysely';
import { expect, test, vi } from 'vitest';
import { DAY } from '../../src/base/time.js';
import { createConsoleLink } from '../../src/login/console-link.js';
import { sweepExpired } from '../../src/server/upkeep.js';
import { releaseCredentials } from '../../src/sessions/recheck/credentials.js';
import { onBothDatabases } from '../support/databases.js';
import { MINTING, mintAt, newKey, pemOf } from '../support/keys.js';
import { listen } from '../support/machine.js';
import { callbackOf, oidcClient, oidcEnv, pkce } from '../support/oidc.js';
import { startPassmint, startWithProvider } from '../support/passmint.js';
import { APP_FLOW, appLogin } from '../support/replicas.js';
import { sweepAfter } from '../support/sweeping.js';

/** These grow only with users and with what an admin sets up. Every other table has to be swept. */
const LASTING = [
  ...['meta', 'change_counter', 'signing_keys', 'providers', 'login_domains', 'provider_bindings', 'workloads'],
  ...['users', 'user_terms', 'names', 'identities', 'teams', 'removals', 'definitions', 'oidc_keys'],
];

async function countRows(db, kind) {
  const listing =
    kind === 'sqlite'
      ? sql`select name from sqlite_schema where type = 'table'`
      : sql`select tablename as name from pg_tables where schemaname = current_schema()`;
  const counts = {};
  for (const { name } of (await listing.execute(db)).rows) {
    if (LASTING.includes(name) || /^(kysely|sqlite)_/.test(name)) continue;
    counts[name] = (await sql`select count(*) as count from ${sql.table(name)}`.execute(db)).rows[0].count;
  }
  return counts;
}

const NEWER_FEATURES = {
  ...oidcEnv({ box: { grant_types: 'device_code' } }, { api: { url: 'https://api.test', dynamic_clients: true } }),
  OIDC_REGISTRATION_REDIRECTS: 'https://mcp.test',
  OAUTH2_SITES: 'lab',
  OAUTH2_SITE_LAB_ORIGINS: 'https://lab.test',
  OAUTH2_RECHECK: '10m',
};

/** A consent to a client that an admin has added lasts as long as its user, so this one is dynamic. */
async function useClientsAndSites(app, browser) {
  const redirect_uri = callbackOf('mcp');
  const { client_id } = (await app.post('/oidc/register', { redirect_uris: [redirect_uri] })).body;
  const mcp = oidcClient(app, client_id, { secret: null, redirect_uri });
  await mcp.signIn({ browser });
  await mcp.authorize({ browser, ...pkce().challenge });
  await oidcClient(app, 'box').post('/device');
  await browser.send(`${app.url}/handoff?next=https://lab.test/&binding=${'x'.repeat(43)}`);

  const fields = { grant_types: 'client_credentials', backchannel_logout_uri: 'https://gone.test/' };
  await app.admin('PUT', '/clients/gone', fields);
  await app.admin('DELETE', '/clients/gone');
  const { db, clock } = app.service();
  const delivery = { id: '1', client_id: 'box', sub: 'a', sid: 'b', attempts: 0, created_at: clock() };
  await db
    .insertInto('oidc_logouts')
    .values({ ...delivery, due_at: clock() + DAY })
    .execute();
}

onBothDatabases('sweeping', (database) => {
  test('empties every table that requests fill, and takes nothing before its time', async () => {
    const receiver = await listen(createServer((_request, response) => response.writeHead(500).end()));
    const { app } = await startWithProvider(
      {
        ...MINTING,
        ...APP_FLOW,
        ...NEWER_FEATURES,
        OAUTH2_DEVICE_CLIENTS: 'tv',
        OAUTH2_WEBHOOK_URL: `http://127.0.0.1:${receiver}/`,
        OAUTH2_WEBHOOK_SECRET: `whsec_${btoa('a-webhook-secret-for-tests-only')}`,
      },
      { database },
    );
    const service = app.service();
    const { browser, claims, token } = await app.login();
    await useClientsAndSites(app, browser);
    await app.admin('POST', '/providers/oauth2/test-login');
    await appLogin(app);
    await app.post('/revoke', { token });
    await app.post('/device/code', { client_id: 'tv' });
    await app.admin('POST', `/users/${claims.uid}/api-keys`, { name: 'short', expires_in: 3600 });
    await createConsoleLink(service);
    // More than one batch.
    const abandoned = (_, index) => ({ hash: `h${index}`, request: '{}', used: 0, expires_at: service.clock() });
    await service.db
      .insertInto('pending_logins')
      .values(Array.from({ length: 1200 }, abandoned))
      .execute();

    const filled = await countRows(service.db, database);
    expect(Object.keys(filled).filter((table) => filled[table] === 0)).toEqual([]);
    await sweepExpired(service);
    expect([await countRows(service.db, database), await app.verify(token)]).toEqual([filled, 401]);

    await sweepAfter(app, 121 * DAY);
    await releaseCredentials(service);
    const left = async () => Object.entries(await countRows(service.db, database)).filter(([, count]) => count > 0);
    // The background work may be in the middle of a row.
    await expect.poll(left).toEqual([]);
    expect(service.revocations.size()).toBe(0);
  });
});

test('checking a token reads no database, at first sight or later, valid or not', async () => {
  const { app } = await startWithProvider(MINTING);
  const [browserToken, revoked, keyToken] = [(await app.login()).token, (await app.login()).token, await mintAt(app)];
  await app.post('/revoke', { token: revoked });
  const { db, feed } = app.service();
  // The feed's poll runs on a timer, whatever the requests are.
  await feed.stop();
  vi.spyOn(feed, 'isOffline').mockReturnValue(false);
  const connections = vi.spyOn(db.getExecutor(), 'provideConnection');

  for (const [token, status] of [
    [browserToken, 200],
    [keyToken, 200],
    [revoked, 401],
    ['a.b.c', 401],
  ]) {
    const cookie = { cookie: `auth_token=${token}` };
    const answers = [
      await app.post('/verify', { token }),
      await app.send('/verify', { headers: cookie }),
      await app.send('/forward?permission=search', { bearer: token }),
      await app.send('/forward', { headers: cookie }),
    ];
    expect(answers.map((answer) => answer.status)).toEqual(Array(4).fill(status));
  }
  expect(connections).not.toHaveBeenCalled();
  await app.admin('GET', '/users');
  expect(connections).toHaveBeenCalled();
});

test('the cache of checked tokens is bounded, and invalid tokens cannot push a valid one out', async () => {
  const key = newKey();
  const app = await startPassmint({ ...MINTING, JWT_PRIVATE_KEY: pemOf(key) });
  const { checker } = app.service();
  const sign = (claims, exp = '1h') =>
    new SignJWT({ iss: 'dserver', aud: 'dserver', sub: 'ada', padding: 'x'.repeat(100_000), ...claims })
      .setProtectedHeader({ alg: 'ES256' })
      .setExpirationTime(exp)
      .sign(key);
  const valid = await sign();
  const twice = (token) => checker.check(token) && checker.check(token);
  const cached = twice(valid);

  for (let index = 0; index < 100; index++) {
    const invalid = [await sign({ index }, 1), await sign({ index, aud: 'other' }), `${valid}${index}`];
    expect([...invalid, ...invalid].map(checker.check)).toEqual(Array(6).fill(undefined));
    expect(checker.check(await sign({ usedOnce: index }))).toBeDefined();
  }
  expect(checker.cached()).toBe(1);
  expect(checker.check(valid)).toBe(cached);

  const [header, , signature] = valid.split('.');
  expect(checker.check([header, (await sign({ sub: 'eve' })).split('.')[1], signature].join('.'))).toBeUndefined();

  for (let index = 0; index < 100; index++) expect(twice(await sign({ index }))).toBeDefined();
  expect(checker.cached()).toBeLessThan(100);
});

test.each([
  ['its expiry', (app) => app.advance(DAY)],
  ['its revocation', (app, token) => app.post('/revoke', { token })],
])('the cached answers for a token end with %s', async (_what, end) => {
  const app = await startPassmint(MINTING);
  const token = await mintAt(app);
  const checks = async () => [await app.verify(token), (await app.send('/forward', { bearer: token })).status];
  expect([await checks(), await checks(), app.service().checker.cached()]).toEqual([[200, 200], [200, 200], 1]);
  await end(app, token);
  expect([await checks(), app.service().checker.cached()]).toEqual([[401, 401], 0]);
});
