import { expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../src/base/time.js';
import { onBothDatabases } from '../support/databases.js';
import { granted, outcome, personalKey, startWithGrants, storedText } from '../support/grants.js';

async function start(settings, options) {
  const { app } = await startWithGrants(settings, options);
  const redeem = ({ api_key }, more) => app.post('/token', { api_key, ...more });
  const listed = async () => (await app.admin('GET', '/users/ada/api-keys')).body.items;
  return { app, redeem, listed, login: await app.login() };
}

onBothDatabases('a personal key', (database) => {
  test('buys a token for its owner, whatever username is sent, and records its last use', async () => {
    const { app, redeem, listed, login } = await start({ OAUTH2_API_KEY: '' }, { database });
    const key = await personalKey(app);
    expect(await listed()).toMatchObject([{ id: key.id, name: 'laptop', last_used_at: null, expires_at: null }]);

    const { token, claims } = await granted(redeem(key, { username: 'bob' }));
    expect(claims).toMatchObject({ sub: 'ada', uid: login.claims.uid, provider: 'api_key' });
    expect(claims.permissions).toEqual(['search', 'retrieve']);
    expect(await app.verify(token)).toBe(200);

    app.advance(HOUR);
    const later = await granted(redeem(key));
    const [{ last_used_at }] = await listed();
    expect(Date.parse(last_used_at) / 1000).toBeCloseTo(later.claims.iat, -1);
  });

  test('takes its tokens with it when revoked, for good, and leaves other keys alone', async () => {
    const { app, redeem, login } = await start({}, { database });
    const [key, other] = [await personalKey(app), await personalKey(app)];
    const first = await granted(redeem(key));
    app.advance(12 * HOUR);
    const [second, ofOther] = [await granted(redeem(key)), await granted(redeem(other))];

    expect((await app.admin('DELETE', `/users/ada/api-keys/${key.id}`)).status).toBe(204);
    const tokens = [first, second, ofOther, login].map(({ token }) => token);
    expect(await Promise.all(tokens.map(app.verify))).toEqual([401, 401, 200, 200]);
    expect(outcome(await redeem(key))).toBe('401 invalid_credentials');

    app.advance(23 * HOUR);
    await app.restart();
    expect([await app.verify(second.token), await app.verify(ofOther.token)]).toEqual([401, 200]);
    expect((await app.events('api_key')).map(({ type }) => type.slice(8))).toEqual(['created', 'created', 'revoked']);
  });
});

test('a key has a prefix, is shown once, and is kept only as a hash', async () => {
  const { app, redeem, listed } = await start();
  const key = await personalKey(app);
  await granted(redeem(key));

  expect(key.api_key).toMatch(/^pmk_[\w-]{43}$/);
  expect((await listed())[0].hint).toBe(key.api_key.slice(0, 8));
  const exported = await app.admin('GET', '/users/ada/export');
  expect(JSON.stringify([await listed(), exported.body, app.logs, await storedText(app)])).not.toContain(
    key.api_key.slice(8),
  );
  expect(outcome(await redeem({ api_key: key.api_key.slice(0, -1) }))).toBe('401 invalid_credentials');
});

test('a key expires, and none of its tokens outlasts it', async () => {
  const { app, redeem } = await start();
  const key = await personalKey(app, 'ada', { expires_in: '1h' });
  app.advance(30 * MINUTE);
  const { token, claims } = await granted(redeem(key));
  expect(claims.exp).toBe(Math.floor(Date.parse(key.expires_at) / 1000));

  app.advance(30 * MINUTE);
  expect([outcome(await redeem(key)), await app.verify(token)]).toEqual(['401 invalid_credentials', 401]);
});

test('a key never has more than its owner has now, nor what a group gives', async () => {
  const users = [{ sub: 'ada', groups: ['ops'] }];
  const { app, redeem } = await start({ OAUTH2_GROUP_PERMISSIONS: 'ops:deploy' }, { mock: { users } });
  const keys = [
    await personalKey(app),
    await personalKey(app, 'ada', { permissions: ['search', 'retrieve'] }),
    await personalKey(app, 'ada', { permissions: [] }),
  ];
  for (const permission of ['admin', 'deploy']) {
    const refused = await app.admin('POST', '/users/ada/api-keys', { name: 'more', permissions: [permission] });
    expect(refused.body.fields.permissions).toContain(permission);
  }

  await app.admin('PATCH', '/users/ada', { permissions: ['search', 'write'] });
  const minted = await Promise.all(keys.map((key) => granted(redeem(key))));
  expect(minted.map(({ claims }) => claims.permissions)).toEqual([['search', 'write'], ['search'], undefined]);
});

test('a key rests while its owner is disabled, and ends when they are deleted', async () => {
  const { app, redeem } = await start();
  const key = await personalKey(app);
  const before = await granted(redeem(key));

  await app.admin('PATCH', '/users/ada', { disabled: true });
  expect([(await redeem(key)).status, await app.verify(before.token)]).toEqual([401, 401]);
  await app.admin('PATCH', '/users/ada', { disabled: false });
  const after = await granted(redeem(key));
  expect([await app.verify(before.token), await app.verify(after.token)]).toEqual([401, 200]);
  await app.admin('DELETE', '/users/ada');
  expect([(await redeem(key)).status, await app.verify(after.token)]).toEqual([401, 401]);
});

test("making a key needs a recent login's cookie: not even an admin's JWT will do", async () => {
  const { app } = await start();
  await app.admin('PATCH', '/users/ada', { permissions: ['admin'] });
  const { token, browser } = await app.login();
  const [path, json] = ['/admin/users/ada/api-keys', { name: 'laptop' }];

  expect((await app.send(path, { json, bearer: token })).status).toBe(401);
  expect((await app.send(path, { json, headers: { cookie: `auth_token=${token}` } })).status).toBe(401);
  expect((await browser.send(app.url + path, { json })).status).toBe(201);
  app.advance(16 * MINUTE);
  expect(outcome(await browser.send(app.url + path, { json }))).toBe('403 recent_login_required');
});

test("a key cannot be revoked through another user's path", async () => {
  const { app, redeem } = await start();
  await app.login({ login_hint: 'bob' });
  const key = await personalKey(app);
  expect((await app.admin('DELETE', `/users/bob/api-keys/${key.id}`)).status).toBe(404);
  await granted(redeem(key));
});
