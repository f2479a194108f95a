import { decodeJwt } from 'jose';
import { expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../src/base/time.js';
import { startWithTwo } from '../support/accounts.js';
import { onBothDatabases } from '../support/databases.js';
import { startWithProvider } from '../support/passmint.js';

const fetchToken = (app, browser) => browser.send(`${app.url}/token`);

onBothDatabases('a session', (database) => {
  test('outlives its tokens, and never hands out an expired one', async () => {
    const { app } = await startWithProvider({ JWT_TOKEN_TTL: '5m' }, { database });
    const { browser, token } = await app.login();
    app.advance(6 * MINUTE);
    expect(await app.verify(token)).toBe(401);
    expect(await app.verify((await fetchToken(app, browser)).body.token)).toBe(200);
  });

  test('ends when idle, and at its absolute end however busy it is', async () => {
    const { app } = await startWithProvider({ OAUTH2_SESSION_TTL: '5h', OAUTH2_SESSION_IDLE_TTL: '2h' }, { database });
    const [busy, idle] = [await app.login(), await app.login()];
    expect(busy.claims.exp - busy.claims.iat).toBeLessThanOrEqual(2 * 3600);

    let last;
    for (let step = 0; step < 3; step++) {
      app.advance(1.5 * HOUR);
      last = (await fetchToken(app, busy.browser)).body;
    }
    expect(last.expires_in).toBeGreaterThan(0);
    expect(last.expires_in).toBeLessThanOrEqual(1800);
    expect((await fetchToken(app, idle.browser)).status).toBe(401);
    app.advance(0.5 * HOUR);
    expect([(await fetchToken(app, busy.browser)).status, await app.verify(last.token)]).toEqual([401, 401]);
  });

  test('is not brought back by requests that overlap its logout', async () => {
    const { app } = await startWithProvider({}, { database });
    const { browser } = await app.login();
    const headers = { cookie: browser.jar.getCookieStringSync(`${app.url}/token`) };
    app.advance(5 * MINUTE);
    const answers = await Promise.all(
      Array.from({ length: 21 }, (_, index) => app.send(index === 10 ? '/logout' : '/token', { headers })),
    );

    for (const { body } of answers) if (body?.token) expect(await app.verify(body.token)).toBe(401);
    expect((await app.send('/token', { headers })).status).toBe(401);
    expect((await app.admin('GET', '/sessions')).body.items).toEqual([]);
  });
});

const ADA = { sub: 'ada', email: 'ada@corp.test', email_verified: true, groups: ['ops'] };

test.each([
  ['admitted', { OAUTH2_ALLOWED_GROUPS: 'ops' }],
  ['given a permission', { OAUTH2_GROUP_PERMISSIONS: 'ops:deploy' }],
])('a session that a group has %s ends when the groups are too old, with its tokens', async (_, rule) => {
  const { app } = await startWithProvider({ ...rule, OAUTH2_GROUPS_MAX_AGE: '1h' }, { mock: { users: [ADA] } });
  const { browser, token } = await app.login();
  app.advance(HOUR - MINUTE);
  const late = (await fetchToken(app, browser)).body.token;
  expect(await app.verify(late)).toBe(200);
  app.advance(MINUTE);

  const statuses = [fetchToken(app, browser), app.post('/refresh', { token }), app.post('/verify', { token: late })];
  expect((await Promise.all(statuses)).map(({ status }) => status)).toEqual([401, 401, 401]);
});

test('any other session goes on, but stops naming groups that are too old', async () => {
  const { app } = await startWithProvider({ OAUTH2_GROUPS_MAX_AGE: '1h' }, { mock: { users: [ADA] } });
  const { browser, claims, token } = await app.login();
  app.advance(HOUR);
  expect(claims.groups).toEqual(['ops']);
  expect(claims.groups_exp - claims.iat).toBeOneOf([3599, 3600]);
  const { status, headers } = await app.send('/forward', { bearer: token });
  expect([status, headers['x-auth-request-groups']]).toEqual([200, '']);
  for (const { body } of [await fetchToken(app, browser), await app.post('/refresh', { token })]) {
    const later = decodeJwt(body.token);
    expect([later.groups, later.groups_exp, later.exp > claims.exp]).toEqual([undefined, claims.groups_exp, true]);
  }
});

test("a provider's rules are held against its sessions whenever they mint", async () => {
  const { app } = await startWithProvider({}, { mock: { users: [ADA] } });
  const { browser } = await app.login();
  await app.restart({ OAUTH2_ALLOWED_DOMAINS: 'other.test' });
  expect((await fetchToken(app, browser)).status).toBe(401);
});

test('a session that a new login replaced keeps its tokens, buys no more, and ends with its successor', async () => {
  const { app, mocks, as, connect } = await startWithTwo();
  const first = await as('a', ADA);
  await connect(first, 'b', ADA);
  mocks.b.users = [ADA];
  const second = await app.login({ browser: first.browser, provider: 'b' });
  expect([await app.verify(first.token), (await app.post('/refresh', { token: first.token })).status]).toEqual([
    200, 401,
  ]);

  await app.admin('DELETE', `/identities/b/ada`);
  expect([await app.verify(first.token), await app.verify(second.token)]).toEqual([401, 401]);
});

test('a group rule sends a visitor whose groups are too old through the login again', async () => {
  const { app } = await startWithProvider({ OAUTH2_GROUPS_MAX_AGE: '1h' }, { mock: { users: [ADA] } });
  const { browser } = await app.login();
  const statuses = () =>
    Promise.all(
      ['group=ops', 'group=other', 'permission=search', 'permission=other'].map(
        async (rule) => (await browser.send(`${app.url}/forward?${rule}`)).status,
      ),
    );
  app.advance(HOUR);
  expect(await statuses()).toEqual([401, 401, 200, 403]);
  await app.login({ browser });
  expect(await statuses()).toEqual([200, 403, 200, 403]);
});
