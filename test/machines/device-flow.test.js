import { expect, test } from 'vitest';
import { MINUTE, SECOND } from '../../src/base/time.js';
import { onBothDatabases } from '../support/databases.js';
import {
  APP_ORIGIN,
  DEVICE_GRANT,
  decideDevice,
  deviceLogin,
  granted,
  outcome,
  pollDevice,
  startDevice,
  startWithGrants,
  storedText,
} from '../support/grants.js';

async function start(settings, options) {
  const { app } = await startWithGrants(settings, options);
  return { app, login: await app.login(), device: await startDevice(app) };
}

onBothDatabases('a device code', (database) => {
  test('is pending until approved, and then gives tokens to exactly one of five polls', async () => {
    const { app, login, device } = await start({}, { database });
    expect(device).toEqual({
      device_code: expect.any(String),
      user_code: expect.stringMatching(/^[B-Z]{4}-[B-Z]{4}$/),
      verification_uri: `${app.url}/device`,
      verification_uri_complete: `${app.url}/device?user_code=${device.user_code}`,
      expires_in: 600,
      interval: 5,
    });
    expect(outcome(await pollDevice(app, device))).toBe('400 authorization_pending');

    await decideDevice(app, { user_code: ` ${device.user_code.replace('-', ' ').toLowerCase()}` }, login);
    const answers = await Promise.all(Array.from({ length: 5 }, () => pollDevice(app, device)));
    expect(answers.map(outcome).sort()).toEqual(['200', ...Array(4).fill('400 invalid_grant')]);
    const { claims, refresh_token } = await granted(answers.find(({ status }) => status === 200));
    expect(claims).toMatchObject({ sub: 'ada', uid: login.claims.uid, permissions: ['search', 'retrieve'] });
    await granted(app.post('/refresh', { refresh_token }));
  });

  test('that was denied stays denied', async () => {
    const { app, login, device } = await start({}, { database });
    await decideDevice(app, device, login, 'deny');
    expect((await decideDevice(app, device, login)).status).toBe(400);
    expect(outcome(await pollDevice(app, device))).toBe('400 access_denied');
  });
});

test('polling too fast gives slow_down, and adds five seconds to the interval', async () => {
  const { app, device } = await start();
  const outcomes = [];
  for (const wait of [0, 0, 5, 15, 15]) {
    app.advance(wait * SECOND);
    outcomes.push((await pollDevice(app, device)).body.error);
  }
  const pending = 'authorization_pending';
  expect(outcomes).toEqual([pending, 'slow_down', 'slow_down', pending, pending]);
});

test('codes expire, approved or not', async () => {
  const { app, login, device } = await start();
  const approved = await startDevice(app);
  await decideDevice(app, approved, login);
  app.advance(10 * MINUTE);

  for (const late of [device, approved]) expect(outcome(await pollDevice(app, late))).toBe('400 expired_token');
  expect((await decideDevice(app, device, login)).status).toBe(400);
});

test('only listed clients may start, and only the one that started may poll or refresh', async () => {
  const { app, login, device } = await start();
  const { device_code } = device;
  await decideDevice(app, device, login);
  for (const [path, form, expected] of [
    ['/device/code', {}, '400 invalid_request'],
    ['/device/code', { client_id: 'unknown' }, '401 invalid_client'],
    ['/token', { grant_type: DEVICE_GRANT, device_code }, '400 invalid_request'],
    ['/token', { grant_type: DEVICE_GRANT, client_id: 'tv' }, '400 invalid_request'],
    ['/token', { grant_type: DEVICE_GRANT, client_id: 'unknown', device_code }, '401 invalid_client'],
    ['/token', { grant_type: DEVICE_GRANT, client_id: 'passmint-cli', device_code }, '400 invalid_grant'],
    ['/token', { grant_type: DEVICE_GRANT, client_id: 'tv', device_code: device.user_code }, '400 invalid_grant'],
  ]) {
    expect(outcome(await app.send(path, { form })), JSON.stringify(form)).toBe(expected);
  }

  const { refresh_token } = await granted(pollDevice(app, device));
  const refresh = (client_id) =>
    app.send('/token', { form: { grant_type: 'refresh_token', refresh_token, client_id } });
  expect(outcome(await refresh('passmint-cli'))).toBe('400 invalid_grant');
  await granted(refresh('tv'));
});

test('without OAUTH2_DEVICE_CLIENTS the flow is off', async () => {
  const { device } = await start({ OAUTH2_DEVICE_CLIENTS: '' });
  expect(device.error).toBe('invalid_client');
});

test('a device never has admin, by hand or by group, however it refreshes', async () => {
  const users = [{ sub: 'ada', groups: ['ops'] }];
  const { app, login } = await start({ OAUTH2_ADMIN_GROUP: 'ops' }, { mock: { users } });
  await app.admin('PATCH', '/users/ada', { permissions: ['admin', 'search'] });
  const first = await deviceLogin(app, login);
  const byRefreshToken = await granted(app.post('/refresh', { refresh_token: first.refresh_token }));
  const byJwt = await granted(app.post('/refresh', { token: first.token }));

  for (const { claims } of [first, byRefreshToken, byJwt]) expect(claims.permissions).toEqual(['search']);
});

test("each grant is a session of its own, apart from the approver's and from other devices'", async () => {
  const { app, login } = await start();
  const [first, second] = [await deviceLogin(app, login), await deviceLogin(app, login)];
  const statuses = () => Promise.all([login, first, second].map(({ token }) => app.verify(token)));

  await app.send('/logout', { method: 'POST', bearer: first.token });
  expect(await statuses()).toEqual([200, 401, 200]);
  await login.browser.send(`${app.url}/logout`);
  expect(await statuses()).toEqual([401, 401, 200]);
  await granted(app.post('/refresh', { refresh_token: second.refresh_token }));
});

test.each([
  ['signs out', (app, { browser }) => browser.send(`${app.url}/logout`)],
  ['is disabled', (app) => app.admin('PATCH', '/users/ada', { disabled: true })],
])('an approval is void if its user %s before the device collects it', async (_, change) => {
  const { app, login, device } = await start();
  await decideDevice(app, device, login);
  await change(app, login);
  expect(outcome(await pollDevice(app, device))).toBe('400 access_denied');
});

test("only the session cookie approves, and only from Passmint's own page", async () => {
  const { app, login, device } = await start();
  const form = { user_code: device.user_code, decision: 'approve' };

  expect((await app.send('/device', { form, bearer: login.token })).status).toBe(401);
  expect((await app.send('/device', { form, headers: { cookie: `auth_token=${login.token}` } })).status).toBe(401);
  expect((await login.browser.send(`${app.url}/device`, { form, headers: { origin: APP_ORIGIN } })).status).toBe(403);
  expect((await login.browser.send(`${device.verification_uri_complete}&decision=approve`)).status).toBe(200);
  expect(outcome(await pollDevice(app, device))).toBe('400 authorization_pending');
});

test('guessing user codes is limited to ten a minute, after which the right one is refused too', async () => {
  const { app, login, device } = await start();
  const open = async (code) => (await login.browser.send(`${app.url}/device?user_code=${code}`)).status;
  expect(await open(device.user_code)).toBe(200);

  const statuses = [];
  for (let guess = 0; guess < 11; guess++) statuses.push(await open(`AAAA-${1000 + guess}`));
  expect(statuses).toEqual([...Array(10).fill(400), 429]);
  expect(await open(device.user_code)).toBe(429);
  expect((await decideDevice(app, device, login)).status).toBe(429);
});

test('neither code is in the store or the log', async () => {
  const { app, login, device } = await start();
  await login.browser.send(device.verification_uri_complete);
  await pollDevice(app, device);
  const kept = (await storedText(app)) + JSON.stringify(app.logs);
  for (const code of [device.device_code, device.user_code, device.user_code.replace('-', '')])
    expect(kept).not.toContain(code);
});

test('an approval holds when the approver signs in again before the device polls', async () => {
  const { app } = await startWithGrants();
  const [login, device] = [await app.login(), await startDevice(app)];
  await decideDevice(app, device, login);
  await app.login({ browser: login.browser });
  expect((await granted(pollDevice(app, device))).claims.uid).toBe(login.claims.uid);
});
