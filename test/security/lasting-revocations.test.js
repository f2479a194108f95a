import { SignJWT } from 'jose';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, SECOND } from '../../src/base/time.js';
import { sweepExpired } from '../../src/server/upkeep.js';
import { maintainKeys } from '../../src/tokens/rotation.js';
import { startWithTwo } from '../support/accounts.js';
import { onBothDatabases } from '../support/databases.js';
import {
  decideDevice,
  exchange,
  granted,
  jobToken,
  outcome,
  personalKey,
  pollDevice,
  startDevice,
  startWithGrants,
  workloadRule,
  workloadToken,
} from '../support/grants.js';
import { newKey, pemOf } from '../support/keys.js';
import { sweepAfter } from '../support/sweeping.js';

const QUICK = { JWT_ALGORITHM: 'ES256' };
const tokenIn = ({ setCookies }) => /auth_token=([^;]+)/.exec(setCookies.join())[1];

onBothDatabases('logout', (database) => {
  test.each([
    ['signed in', 'ada'],
    ['signed out', 'ada'],
    ['signed out', 'bob'],
  ])('ends both logins that a %s browser finished at the same moment, the second as %s', async (state, login_hint) => {
    const { app } = await startWithGrants(QUICK, { database });
    const elsewhere = await app.login();
    const browser = app.agent();
    if (state === 'signed in') await app.login({ browser });
    const tabs = [await app.begin(browser), await app.begin(browser, { login_hint })];
    const tokens = (await Promise.all(tabs.map(({ callback }) => browser.send(callback)))).map(tokenIn);
    expect(await Promise.all(tokens.map(app.verify))).toEqual([200, 200]);
    await browser.send(`${app.url}/logout`);
    expect(await Promise.all([...tokens, elsewhere.token].map(app.verify))).toEqual([401, 401, 200]);
  });
});

onBothDatabases('disconnecting the provider of the present session', (database) => {
  test("ends the tokens with that provider's groups, and leaves the user signed in without them", async () => {
    const { app, as, connect, disconnect } = await startWithTwo({
      a: { admin_group: 'ops' },
      settings: QUICK,
      database,
    });
    const login = await as('a', { sub: '1', groups: ['ops'] });
    await connect(login, 'b', { sub: '2' });
    const asAdmin = '/forward?group=a:ops&permission=admin';
    const cookie = login.browser.jar.getCookieStringSync(app.url);
    expect((await app.send(asAdmin, { bearer: login.token })).status).toBe(200);

    await disconnect(login, 'a');
    expect((await app.send(asAdmin, { bearer: login.token })).status).toBe(401);
    expect((await app.send(asAdmin, { headers: { cookie } })).status).toBe(401);
    expect((await login.browser.send(app.url + asAdmin)).status).toBe(403);
    expect((await login.browser.send(`${app.url}/me`)).body).toMatchObject({ username: 'a:1', groups: [] });
  });
});

onBothDatabases("another program's long-lived token", (database) => {
  test.each([
    ['disabled', (app) => app.admin('PATCH', '/users/ada', { disabled: true })],
    ['deleted', (app) => app.admin('DELETE', '/users/ada')],
    ['signed out everywhere', (app) => app.admin('DELETE', '/users/ada/sessions')],
  ])('stays refused for a user who was %s, also after a restart', async (_, act) => {
    const key = newKey();
    const { app } = await startWithGrants({ ...QUICK, JWT_PRIVATE_KEY: pemOf(key) }, { database });
    await app.login();
    const token = await new SignJWT({ iss: 'dserver', aud: 'dserver', sub: 'ada' })
      .setProtectedHeader({ alg: 'ES256' })
      .setIssuedAt('-1m')
      .setExpirationTime('1y')
      .sign(key);
    expect(await app.verify(token)).toBe(200);
    await act(app);
    await sweepAfter(app, 40 * DAY);
    expect(await app.verify(token)).toBe(401);
    await app.restart();
    expect(await app.verify(token)).toBe(401);
  });
});

onBothDatabases('a clock that jumps ahead and is corrected', (database) => {
  test.each([8 * DAY, 400 * DAY])('by %d ms loses no revocation, session, key or event', async (jump) => {
    const { app } = await startWithGrants({ ...QUICK, JWT_KEY_ROTATION_DAYS: '3' }, { database });
    const [gone, staying] = [await app.login(), await app.login()];
    await gone.browser.send(`${app.url}/logout`);
    const { api_key } = await personalKey(app, 'ada', { expires_in: '1d' });

    for (const step of [jump, 2 * MINUTE, 2 * HOUR]) {
      app.advance(step);
      await sweepExpired(app.service());
      await maintainKeys(app.service());
    }
    app.advance(-jump - 2 * HOUR);
    await app.restart();
    expect([await app.verify(gone.token), await app.verify(staying.token)]).toEqual([401, 200]);
    await granted(staying.browser.send(`${app.url}/token`));
    await granted(app.post('/token', { api_key }));
    expect(await app.events('logout')).toHaveLength(1);
  });
});

onBothDatabases('revoking many tokens of one session', (database) => {
  test('keeps at most 100 entries, honours every revocation and leaves the session usable', async () => {
    const { app } = await startWithGrants({ ...QUICK, OAUTH2_RATE_LIMIT: '5' }, { database });
    const [{ browser }, other] = [await app.login(), await app.login()];
    const mint = async () => (await granted(browser.send(`${app.url}/token`))).token;
    const revoked = [];
    for (let count = 0; count < 160; count++) {
      const token = await mint();
      expect((await app.post('/revoke', { token })).status).toBe(200);
      expect(app.service().revocations.size()).toBeLessThanOrEqual(100);
      revoked.push(token);
    }
    for (const restart of [false, true]) {
      if (restart) await app.restart();
      expect(app.service().revocations.size()).toBeLessThanOrEqual(100);
      expect(new Set(await Promise.all(revoked.map(app.verify)))).toEqual(new Set([401]));
      expect([await app.verify(await mint()), await app.verify(other.token)]).toEqual([200, 200]);
    }
  });
});

test('a session from before an exclusive provider was connected gets no device session and no API key', async () => {
  const settings = { ...QUICK, OAUTH2_DEVICE_CLIENTS: 'tv' };
  const { app, as, connect } = await startWithTwo({ b: { exclusive: true }, settings });
  const login = await as('a', { sub: '1' });
  const [approvedBefore, device] = [await startDevice(app), await startDevice(app)];
  await decideDevice(app, approvedBefore, login);
  await connect(login, 'b', { sub: '2' });

  expect(outcome(await pollDevice(app, approvedBefore))).toBe('400 access_denied');
  expect(outcome(await decideDevice(app, device, login))).toBe('403 exclusive_provider');
  const key = await login.browser.send(`${app.url}/account/api-keys`, { form: { name: 'spare' } });
  expect(outcome(key)).toBe('403 exclusive_provider');

  await decideDevice(app, device, await as('b', { sub: '2' }));
  expect((await granted(pollDevice(app, device))).claims.provider).toBe('b');
});

test('giving a workload rule another username ends the tokens in the old one', async () => {
  const { app, provider } = await startWithGrants(QUICK);
  const { token } = await workloadToken(app, provider);
  await app.admin('PUT', '/workloads/deploy', workloadRule(provider, { permissions: ['deploy', 'read'] }));
  expect(await app.verify(token)).toBe(200);
  await app.admin('PUT', '/workloads/deploy', workloadRule(provider, { username: 'ci:release' }));
  expect(await app.verify(token)).toBe(401);
  expect((await granted(exchange(app, await jobToken(provider)))).claims.sub).toBe('ci:release');
});

test('signing a user out everywhere a second time, with the clock set back, revives no token', async () => {
  const { app } = await startWithGrants(QUICK);
  await app.login();
  const { token } = await granted(app.post('/token', { api_key: (await personalKey(app)).api_key }));
  for (const step of [SECOND, -2 * MINUTE]) {
    app.advance(step);
    await app.admin('DELETE', '/users/ada/sessions');
  }
  app.advance(3 * MINUTE);
  expect(await app.verify(token)).toBe(401);
});

test("a logout is remembered until its session would have ended, however short the token's lifetime", async () => {
  const { app } = await startWithGrants({ ...QUICK, JWT_TOKEN_TTL: '2s', OAUTH2_SESSION_IDLE_TTL: '3h' });
  await (await app.login()).browser.send(`${app.url}/logout`);
  for (const remembered of [1, 0]) {
    await sweepAfter(app, HOUR);
    expect(app.service().revocations.size()).toBe(remembered);
  }
});
