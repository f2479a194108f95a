// RFC 9700, for Passmint as the issuer of tokens. Rotation of refresh tokens (4.14) is in tokens/refresh-tokens.test.js,
// and the absence of CORS where a login starts (2.6) in apps/cors.test.js.
import { expect, test } from 'vitest';
import { DAY } from '../../src/base/time.js';
import {
  APP_ORIGIN,
  APP_URI,
  appLogin,
  beginAppLogin,
  deviceLogin,
  granted,
  outcome,
  personalKey,
  pkce,
  SHARED_KEY,
  sharedKeyToken,
  startDevice,
  startWithGrants,
  workloadToken,
} from '../support/grants.js';

test("2.1: redirect URIs match exactly, but for a native app's loopback port", async () => {
  const registered = [APP_URI, 'http://127.0.0.1/cb', 'http://[::1]/cb', 'http://localhost/cb', 'org.example.app:/cb'];
  const { app } = await startWithGrants({ OAUTH2_APP_REDIRECT_URIS: registered.join() });
  const start = (redirect_uri) => app.send(`/url?${new URLSearchParams({ redirect_uri })}`);

  for (const uri of [...registered, 'http://127.0.0.1:49152/cb', 'http://[::1]:49152/cb'])
    expect(new URL((await start(uri)).body.url).searchParams.get('redirect_uri')).toBe(uri);
  for (const uri of [
    ...['/', '?a=1', '#a', '/../other', 'x', ' '].map((tail) => APP_URI + tail),
    ...[APP_ORIGIN, APP_URI.toUpperCase(), APP_URI.replace('https', 'http'), `${APP_ORIGIN}:443/signed-in`],
    ...['http://localhost:49152/cb', 'http://127.0.0.1:49152/other', 'http://127.0.0.1:1@other.test/cb'],
    `${app.url}/callback`,
  ]) {
    expect(outcome(await start(uri)), uri).toBe('400 invalid_request');
  }
});

test.each(['true', 'false'])(
  "2.1.1: the verifier must fit the challenge, with the provider's pkce=%s",
  async (flag) => {
    const { app } = await startWithGrants({ OAUTH2_PKCE: flag });
    const { code_verifier, code_challenge } = pkce();
    const fields = await beginAppLogin(app, { code_challenge });

    for (const wrong of [undefined, '', pkce().code_verifier, code_challenge])
      expect(outcome(await app.post('/token', { ...fields, code_verifier: wrong }))).toBe('400 invalid_grant');
    await granted(app.post('/token', { ...fields, code_verifier }));
  },
);

test('2.1.1: a verifier is refused where there was no challenge', async () => {
  const { app } = await startWithGrants();
  const browser = app.agent();
  const json = { ...(await beginAppLogin(app, { browser })), code_verifier: pkce().code_verifier };
  expect(outcome(await browser.send(`${app.url}/token`, { json }))).toBe('400 invalid_grant');
});

test('2.1.2, 2.4: there is no implicit and no password grant', async () => {
  const { app } = await startWithGrants();
  const { body } = await app.send(`/url?redirect_uri=${APP_URI}&response_type=token`);
  expect(new URL(body.url).searchParams.getAll('response_type')).toEqual(['code']);
  const form = { grant_type: 'password', username: 'ada', password: SHARED_KEY };
  expect(outcome(await app.send('/token', { form }))).toBe('400 unsupported_grant_type');
});

test('2.3: every kind of token names one audience and has no more permissions than its origin', async () => {
  const { app, provider } = await startWithGrants({ JWT_AUDIENCE: 'reports' });
  const login = await app.login();
  await app.admin('PATCH', '/users/ada', { permissions: ['admin', 'search'] });
  const key = await personalKey(app, 'ada', { permissions: ['search'] });

  for (const [{ claims }, permissions] of [
    [await appLogin(app), ['admin', 'search']],
    [await deviceLogin(app, login), ['search']],
    [await granted(app.post('/token', key)), ['search']],
    [await sharedKeyToken(app), ['search', 'retrieve']],
    [await workloadToken(app, provider), ['deploy']],
  ]) {
    expect(claims).toMatchObject({ aud: 'reports', permissions });
  }
});

test('4.2: a code is redeemed once, even when it is sent five times at once', async () => {
  const { app, provider } = await startWithGrants();
  const fields = await beginAppLogin(app);
  const answers = await Promise.all(Array.from({ length: 5 }, () => app.post('/token', fields)));

  expect(answers.map(outcome).sort()).toEqual(['200', ...Array(4).fill('400 state_replayed')]);
  expect(provider.requests.filter(({ endpoint }) => endpoint === 'token')).toHaveLength(1);
});

test('4.12: a POST that carries a credential is never answered with 307', async () => {
  const { app } = await startWithGrants();
  const browser = app.agent();
  const { callback } = await app.begin(browser);
  const form = Object.fromEntries(new URL(callback).searchParams);

  const crossSite = await app.send('/callback', { form, headers: { 'sec-fetch-site': 'cross-site' } });
  const signedIn = await browser.send(`${app.url}/callback`, { form });
  const signedOut = await browser.send(`${app.url}/logout`, { form: {} });
  expect([crossSite, signedIn, signedOut].map(({ status }) => status)).toEqual([303, 302, 302]);
});

test("4.13: a client's forwarding headers change no URL that Passmint hands out", async () => {
  const { app } = await startWithGrants();
  const headers = { host: 'other.test', 'x-forwarded-host': 'other.test', forwarded: 'host=other.test' };
  for (const { text } of [
    await app.send('/.well-known/openid-configuration', { headers }),
    await app.send('/device/code', { form: { client_id: 'tv' }, headers }),
    await app.send('/token', { headers }),
  ]) {
    expect(text).toContain(app.url);
    expect(text).not.toContain('other.test');
  }
});

test('4.14: a refresh token that lies idle expires', async () => {
  const { app } = await startWithGrants();
  const { refresh_token } = await appLogin(app);
  app.advance(7 * DAY);
  expect(outcome(await app.post('/refresh', { refresh_token }))).toBe('401 invalid_token');
});

test('4.16: pages that ask for consent cannot be framed', async () => {
  const { app } = await startWithGrants();
  const { browser } = await app.login();
  const { verification_uri_complete } = await startDevice(app);
  for (const url of [verification_uri_complete, `${app.url}/logout`]) {
    const { status, headers } = await browser.send(url, { headers: { 'sec-fetch-site': 'cross-site' } });
    expect([status, headers['x-frame-options']]).toEqual([200, 'DENY']);
    expect(headers['content-security-policy']).toContain("frame-ancestors 'none'");
  }
});
