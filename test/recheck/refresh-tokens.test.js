// How the provider's refresh token is asked for, kept and given back.
import { expect, test } from 'vitest';
import { releaseCredentials } from '../../src/sessions/recheck/credentials.js';
import { appLogin, deviceLogin, granted, storedText } from '../support/grants.js';
import { startProvider } from '../support/passmint.js';
import { sweepAfter } from '../support/sweeping.js';
import { eventually, HOUR, MINUTE, startRechecking } from './support.js';

const logOut = (app, { browser }) => browser.send(`${app.url}/logout`, { method: 'POST' });

test('it is asked for and stored, encrypted, only with recheck', async () => {
  const issued = [];
  const mock = {
    discovery: (document) => ({ ...document, scopes_supported: ['openid', 'offline_access'] }),
    tokenResponse: (body) => issued.push(body.refresh_token) && body,
  };
  const { app, mint, stored } = await startRechecking({ OAUTH2_PASS_TOKENS: 'true' }, { mock });
  const login = await app.login({ prompt: 'login' });
  expect(Object.fromEntries(login.authorization)).toMatchObject({
    scope: 'openid offline_access',
    prompt: 'login consent',
  });
  app.advance(HOUR);
  await granted(mint(login));
  const { provider_tokens } = await appLogin(app);
  expect(provider_tokens.access_token).toBeDefined();
  const exported = (await login.browser.send(`${app.url}/account/export`)).text;
  const everything = [await storedText(app), JSON.stringify([app.logs, provider_tokens]), exported].join();
  expect(issued.filter((token) => everything.includes(token))).toEqual([]);
  expect(await stored()).toHaveLength(2);

  await app.restart({ OAUTH2_RECHECK: 'off' });
  const { authorization } = await app.login();
  expect([authorization.get('scope'), authorization.get('prompt')]).toEqual(['openid', null]);
  expect(await stored()).toHaveLength(2);
});

test('it is deleted and revoked when the last session or grant that rests on it ends', async () => {
  const { app, wiki, stored, revoked, refreshed } = await startRechecking();
  const login = await app.login();
  const device = await deviceLogin(app, login);
  const grant = await wiki.signIn({ browser: login.browser, scope: 'openid offline_access' });
  await logOut(app, login);
  await app.send('/revoke', { form: { token: device.refresh_token } });
  await releaseCredentials(app.service());
  expect([await app.verify(login.token), await app.verify(device.token), revoked()]).toEqual([401, 401, []]);

  app.advance(HOUR);
  const renewed = await wiki.refresh(grant);
  expect([renewed.status, refreshed().length]).toEqual([200, 1]);
  await wiki.post('/revoke', { token: renewed.refresh_token });
  await eventually(revoked).toHaveLength(1);
  expect(revoked()).not.toEqual(refreshed());
  expect(await stored()).toEqual([]);
});

test('it goes when its session expires, but not because the clock has jumped', async () => {
  const { app, stored, revoked } = await startRechecking({ OAUTH2_MAX_SESSION_TTL: '2h' });
  await app.login();
  app.advance(3 * HOUR);
  await releaseCredentials(app.service());
  expect(await stored()).toHaveLength(1);
  await sweepAfter(app, 0);
  await releaseCredentials(app.service());
  expect([await stored(), revoked().length]).toEqual([[], 1]);
});

test('a token that the provider gave to two logins is revoked only after both have ended', async () => {
  const { app, stored, revoked } = await startRechecking(
    {},
    { mock: { tokenResponse: (body) => ({ ...body, refresh_token: 'always-the-same' }) } },
  );
  const [laptop, phone] = [await app.login(), await app.login()];
  await logOut(app, laptop);
  await eventually(stored).toHaveLength(1);
  await logOut(app, phone);
  await eventually(stored).toEqual([]);
  await app.stop();
  expect(revoked()).toEqual(['always-the-same']);
});

test('it is never sent to another upstream', async () => {
  const { app, mint, stored } = await startRechecking();
  const login = await app.login();
  const other = await startProvider();
  await app.restart(other.env);
  app.advance(11 * MINUTE);
  expect((await mint(login)).status).toBe(401);
  await app.admin('DELETE', `/sessions/${login.claims.sid}`);
  await eventually(stored).toEqual([]);
  await app.stop();
  expect(other.requests).toEqual([]);
});

test('without one the session lasts for recheck, and the log and the connection test say why', async () => {
  const { app, provider, mint } = await startRechecking();
  const finding = async () =>
    (await app.admin('POST', '/providers/oauth2/test')).body.checks.find(({ check }) => check === 'recheck');
  provider.tokenResponse = (body) => ({ ...body, refresh_token: undefined });
  const login = await app.login();
  expect(login.claims.exp - login.claims.iat).toBeLessThanOrEqual(600);
  expect(app.logs).toContainEqual(expect.objectContaining({ msg: expect.stringContaining('gave no refresh token') }));
  expect(await finding()).toMatchObject({ status: 'warning', detail: expect.stringContaining('no refresh token') });
  app.advance(9 * MINUTE);
  await granted(mint(login));
  app.advance(2 * MINUTE);
  expect((await mint(login)).status).toBe(401);

  provider.tokenResponse = undefined;
  await app.login();
  expect((await finding()).status).toBe('ok');
});

test('a session from before recheck was turned on has none, so it lasts for recheck', async () => {
  const { app, mint } = await startRechecking({ OAUTH2_RECHECK: 'off' });
  const login = await app.login();
  await app.restart({ OAUTH2_RECHECK: '10m' });
  await granted(mint(login));
  app.advance(11 * MINUTE);
  expect((await mint(login)).status).toBe(401);
});
