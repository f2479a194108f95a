import { expect, test } from 'vitest';
import { MINUTE } from '../../src/base/time.js';
import { onBothDatabases } from '../support/databases.js';
import {
  APP_ORIGIN,
  APP_URI,
  appLogin,
  beginAppLogin,
  granted,
  outcome,
  pkce,
  startWithGrants,
} from '../support/grants.js';
import { providerEnv, startPassmint, startProvider } from '../support/passmint.js';

const tokenRequests = (provider) => provider.requests.filter(({ endpoint }) => endpoint === 'token');

onBothDatabases('the app flow', (database) => {
  test('with a challenge signs in with no cookie, as the same user that a browser login gives', async () => {
    const { app } = await startWithGrants({}, { database });
    const answer = await app.post('/token', await beginAppLogin(app, { login_hint: 'bob', data: 'tab=2' }));
    const { token, claims } = await granted(answer);

    expect(answer.body).toEqual({
      token,
      access_token: token,
      token_type: 'Bearer',
      expires_in: 86400,
      username: 'bob',
      provider: 'oauth2',
      refresh_token: expect.any(String),
      logout_url: `${app.url}/logout`,
      data: 'tab=2',
    });
    expect(answer).toMatchObject({ setCookies: [], headers: { 'cache-control': 'no-store' } });
    expect((await app.send('/me', { bearer: token })).body.username).toBe('bob');
    expect((await app.login({ login_hint: 'bob' })).claims.uid).toBe(claims.uid);
  });
});

test('without a challenge, only the browser that began can finish, and only from an allowed origin', async () => {
  const { app, provider } = await startWithGrants();
  const [browser, stranger] = [app.agent(), app.agent()];
  const json = await beginAppLogin(app, { browser });
  await beginAppLogin(app, { browser: stranger });
  const finish = (agent, origin) => agent.send(`${app.url}/token`, { json, headers: { origin } });

  expect(outcome(await finish(app.agent(), APP_ORIGIN))).toBe('400 cookie_missing');
  expect(outcome(await finish(stranger, APP_ORIGIN))).toBe('400 browser_mismatch');
  expect(outcome(await finish(browser, 'https://other.example.org'))).toBe('403 cross_site_request');
  expect(tokenRequests(provider)).toEqual([]);
  expect((await granted(finish(browser, APP_ORIGIN))).username).toBe('ada');
  // The provider still gets PKCE, with a verifier of Passmint's own.
  expect(tokenRequests(provider)[0].form.get('code_verifier')).toHaveLength(43);
});

test('a form with grant_type=authorization_code is taken too', async () => {
  const { app } = await startWithGrants();
  await granted(app.send('/token', { form: { grant_type: 'authorization_code', ...(await beginAppLogin(app)) } }));
});

test('a login does not start with wrong parameters', async () => {
  const { app } = await startWithGrants();
  const right = { redirect_uri: APP_URI, code_challenge: pkce().code_challenge };
  const start = (query) => app.send(`/url?${new URLSearchParams(query)}`);

  expect((await start(right)).body).toEqual({ url: expect.any(String), state: expect.any(String) });
  for (const [query, field] of [
    [{ code_challenge: right.code_challenge }, 'redirect_uri'],
    [{ ...right, code_challenge: 'short' }, 'code_challenge'],
    [{ ...right, code_challenge: '' }, 'code_challenge'],
    [{ ...right, code_challenge_method: 'plain' }, 'code_challenge_method'],
    [{ ...right, data: 'é'.repeat(513) }, 'data'],
  ]) {
    const { status, body } = await start(query);
    expect([status, Object.keys(body.fields)]).toEqual([400, [field]]);
  }
  expect(outcome(await start({ ...right, provider: 'unknown' }))).toBe('404 unknown_provider');
});

test('a login that cannot finish says why, and leaves no user', async () => {
  const { app } = await startWithGrants();
  for (const [changes, expected] of [
    [{ provider: undefined }, '400 invalid_request'],
    [{ code: undefined }, '400 invalid_request'],
    [{ state: undefined }, '400 invalid_request'],
    [{ state: 'unknown' }, '400 invalid_state'],
    [{ code: 'unknown' }, '400 code_rejected'],
    [{ iss: 'https://other.example.org' }, '502 issuer_mismatch'],
  ]) {
    expect(outcome(await app.post('/token', { ...(await beginAppLogin(app)), ...changes }))).toBe(expected);
  }
  const late = await beginAppLogin(app);
  app.advance(10 * MINUTE);
  expect(outcome(await app.post('/token', late))).toBe('400 state_expired');
  expect((await app.admin('GET', '/users')).body.items).toEqual([]);
});

test("the provider's rules hold for apps, and a provider that is down is in the audit log", async () => {
  const { app, provider } = await startWithGrants({ OAUTH2_ALLOWED_EMAILS: 'bob@example.org' });
  provider.faults.discovery = { status: 404 };
  expect(outcome(await app.send(`/url?redirect_uri=${APP_URI}`))).toBe('502 provider_misconfigured');
  provider.faults = {};

  expect(outcome(await app.post('/token', await beginAppLogin(app)))).toBe('403 email_not_allowed');
  await appLogin(app, { login_hint: 'bob' });
  const reasons = (await app.events('login.failed')).map(({ data }) => data.reason);
  expect(reasons).toEqual(['provider_misconfigured', 'email_not_allowed']);
});

test("a state of the app flow and one of the browser's do not pass for each other", async () => {
  const { app, provider } = await startWithGrants();
  const browser = app.agent();
  const ofApp = await beginAppLogin(app, { browser });
  const { callback } = await app.begin(browser);
  const ofBrowser = { provider: 'oauth2', ...Object.fromEntries(new URL(callback).searchParams) };

  const { location } = await browser.send(`${app.url}/callback?code=${ofApp.code}&state=${ofApp.state}`);
  expect(location).toContain('reason=invalid_state');
  expect(outcome(await browser.send(`${app.url}/token`, { json: ofBrowser }))).toBe('400 invalid_state');
  expect(tokenRequests(provider)).toEqual([]);

  await granted(browser.send(`${app.url}/token`, { json: ofApp }));
  expect((await browser.send(callback)).location).toBe(`${app.base}/`);
});

test('with several providers, a state and a redirect URI belong to one of them', async () => {
  const [corp, guest] = [await startProvider(), await startProvider()];
  const app = await startPassmint({
    OAUTH2_PROVIDERS: 'corp,guest',
    ...providerEnv('corp', { ...corp.fields, app_redirect_uris: APP_URI }),
    ...providerEnv('guest', guest.fields),
  });
  expect((await app.send(`/url?redirect_uri=${APP_URI}`)).body.fields).toHaveProperty('provider');
  expect((await app.send(`/url?provider=guest&redirect_uri=${APP_URI}`)).body.fields).toHaveProperty('redirect_uri');

  const fields = await beginAppLogin(app, { provider: 'corp' });
  expect(outcome(await app.post('/token', { ...fields, provider: 'guest' }))).toBe('400 provider_mismatch');
  expect(guest.requests).toEqual([]);
  expect((await granted(app.post('/token', fields))).username).toBe('corp:ada');
});
