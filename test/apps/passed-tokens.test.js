import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/time.js';
import { startWithTwo } from '../support/accounts.js';
import { call } from '../support/agent.js';
import { onBothDatabases } from '../support/databases.js';
import { APP_URI, appLogin, outcome, sharedKeyToken, startWithGrants, storedText } from '../support/grants.js';

const start = (settings, options) => startWithGrants({ OAUTH2_PASS_TOKENS: 'true', ...settings }, options);
const act = (app, action, { token }, json) => app.send(`/providers/oauth2/${action}`, { bearer: token, json });
const worksAt = async (provider, bearer) => (await call(`${provider.url}/userinfo`, { bearer })).status === 200;

onBothDatabases('with pass_tokens', (database) => {
  test("an app gets the provider's tokens, and can refresh and revoke them", async () => {
    const { app, provider } = await start({}, { database });
    const login = await appLogin(app);
    const first = login.provider_tokens;
    expect(first).toMatchObject({ id_token: expect.any(String), token_type: 'Bearer', expires_in: 3600 });
    expect(await worksAt(provider, first.access_token)).toBe(true);

    const refreshed = await act(app, 'refresh', login, { refresh_token: first.refresh_token });
    expect(refreshed.headers['cache-control']).toBe('no-store');
    const { access_token, refresh_token } = refreshed.body;
    expect(await worksAt(provider, access_token)).toBe(true);

    for (const token of [access_token, refresh_token])
      expect((await act(app, 'revoke', login, { token })).body).toEqual({ revoked: true });
    expect(await worksAt(provider, access_token)).toBe(false);
    expect(outcome(await act(app, 'refresh', login, { refresh_token }))).toBe('400 invalid_grant');
  });

  test('a token that the provider hands out at every login lasts as long as the newest session', async () => {
    let same;
    function tokenResponse(body) {
      same ??= body.refresh_token;
      return { ...body, refresh_token: same };
    }
    const { app } = await start({ OAUTH2_SESSION_TTL: '3h' }, { database, mock: { tokenResponse } });
    await appLogin(app);
    app.advance(2 * HOUR);
    const login = await appLogin(app);
    app.advance(2 * HOUR);
    expect((await act(app, 'refresh', login, { refresh_token: same })).status).toBe(200);
  });
});

test("the provider's tokens are in neither the store nor the log", async () => {
  const { app } = await start();
  const login = await appLogin(app);
  const { body } = await act(app, 'refresh', login, login.provider_tokens);

  const kept = (await storedText(app)) + JSON.stringify(app.logs);
  const { access_token, refresh_token, id_token } = login.provider_tokens;
  for (const secret of [access_token, refresh_token, id_token, body.access_token, body.refresh_token])
    expect(kept).not.toContain(secret);
});

test('only the signed-in user to whom a token was passed can have it refreshed or revoked', async () => {
  const { app, provider } = await start();
  const [ada, signedOut, bob] = [await appLogin(app), await appLogin(app), await appLogin(app, { login_hint: 'bob' })];
  await app.send('/logout', { method: 'POST', bearer: signedOut.token });
  const { refresh_token } = ada.provider_tokens;
  provider.requests.length = 0;

  for (const action of ['refresh', 'revoke']) {
    for (const [who, json, expected] of [
      [bob, { refresh_token }, '400 invalid_grant'],
      [ada, { refresh_token: 'never-passed' }, '400 invalid_grant'],
      [ada, {}, '400 invalid_request'],
      [signedOut, { refresh_token }, '401 invalid_token'],
      [await sharedKeyToken(app, 'ada'), { refresh_token }, '401 invalid_token'],
      [{}, { refresh_token }, '401 unauthenticated'],
    ]) {
      expect(outcome(await act(app, action, who, json))).toBe(expected);
    }
  }
  expect(provider.requests).toEqual([]);
});

test('once the identity is disconnected, a session from another provider cannot use its tokens', async () => {
  const { app, as, connect, disconnect, mocks } = await startWithTwo({
    a: { pass_tokens: true, app_redirect_uris: APP_URI },
  });
  const login = await as('b', { sub: '2' });
  await connect(login, 'a', { sub: '1' });
  const { provider_tokens } = await appLogin(app, { provider: 'a' });
  const ask = (action, { refresh_token }) =>
    app.send(`/providers/a/${action}`, { bearer: login.token, json: { refresh_token } });
  const refreshed = await ask('refresh', provider_tokens);
  expect(refreshed.status).toBe(200);

  await disconnect(login, 'a');
  mocks.a.requests.length = 0;
  for (const action of ['refresh', 'revoke'])
    expect(outcome(await ask(action, refreshed.body))).toBe('400 invalid_grant');
  expect(mocks.a.requests).toEqual([]);
});

test("the provider's refusal is invalid_grant, and its failure a 502 that costs nothing", async () => {
  const { app, provider } = await start();
  const login = await appLogin(app);
  const refresh = async () => outcome(await act(app, 'refresh', login, login.provider_tokens));

  provider.faults.token = { status: 400, body: { error: 'invalid_grant' } };
  expect(await refresh()).toBe('400 invalid_grant');
  provider.faults = { token: { status: 500 }, revoke: { status: 503 } };
  expect(await refresh()).toBe('502 provider_error');
  expect(outcome(await act(app, 'revoke', login, login.provider_tokens))).toBe('502 provider_error');
  provider.faults = {};
  expect(await refresh()).toBe('200');
});

test('with pass_tokens turned off, no provider token is passed or refreshed', async () => {
  const { app } = await start();
  const before = await appLogin(app);
  await app.restart({ OAUTH2_PASS_TOKENS: 'false' });

  expect((await appLogin(app)).provider_tokens).toBeUndefined();
  expect(outcome(await act(app, 'refresh', before, before.provider_tokens))).toBe('403 forbidden');
});

test('a revocation_url that is set by hand is called in place of the discovered one', async () => {
  const { app, provider } = await start();
  await app.restart({ OAUTH2_REVOCATION_URL: `${provider.url}/v2/revoke` });
  const login = await appLogin(app);
  const token = login.provider_tokens.access_token;
  await act(app, 'revoke', login, { token });

  const calls = provider.requests.filter(({ endpoint }) => endpoint === 'revoke');
  expect(calls.map(({ url, form }) => [url.pathname, form.get('token')])).toEqual([['/v2/revoke', token]]);
});
