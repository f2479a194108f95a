import { createServer } from 'node:http';
import { SignJWT } from 'jose';
import { sql } from 'kysely';
import { expect, test, vi } from 'vitest';
import { createConsoleLink } from '../../src/login/console-link.js';
import { sweepExpired } from '../../src/server/upkeep.js';
import { onBothDatabases } from '../support/databases.js';
import { MINTING, mintAt, newKey, pemOf } from '../support/keys.js';
import { listen } from '../support/machine.js';
import { startPassmint, startWithProvider } from '../support/passmint.js';
import { APP_FLOW, appLogin } from '../support/replicas.js';
import { sweepAfter } from '../support/sweeping.js';

const DAY = 86_400_000;

/** These grow only with users and with what an admin sets up. Every other table has to be swept. */
const LASTING = [
  ...['meta', 'change_counter', 'signing_keys', 'providers', 'login_domains', 'provider_bindings', 'workloads'],
  ...['users', 'user_terms', 'names', 'identities', 'teams', 'removals'],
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

onBothDatabases('sweeping', (database) => {
  test('empties every table that requests fill, and takes nothing before its time', async () => {
    const receiver = await listen(createServer((_request, response) => response.writeHead(500).end()));
    const { app } = await startWithProvider(
      {
        ...MINTING,
        ...APP_FLOW,
        OAUTH2_DEVICE_CLIENTS: 'tv',
        OAUTH2_WEBHOOK_URL: `http://127.0.0.1:${receiver}/`,
        OAUTH2_WEBHOOK_SECRET: `whsec_${btoa('a-webhook-secret-for-tests-only')}`,
      },
      { database },
    );
    const service = app.service();
    const { claims, token } = await app.login();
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

    await sweepAfter(app, 91 * DAY);
    expect(Object.entries(await countRows(service.db, database)).filter(([, count]) => count > 0)).toEqual([]);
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
