import { decodeJwt } from 'jose';
import { expect, test } from 'vitest';
import { onBothDatabases } from '../support/databases.js';
import {
  APP_ORIGIN,
  appLogin,
  granted,
  outcome,
  personalKey,
  sharedKeyToken,
  startWithGrants,
} from '../support/grants.js';

const statuses = (app, ...logins) => Promise.all(logins.map(({ token }) => app.verify(token)));
const logOutBearer = (app, { token }, json) => app.send('/logout', { method: 'POST', bearer: token, json });

onBothDatabases('logout', (database) => {
  test('by GET or POST ends that session alone, clears its cookies and redirects', async () => {
    const { app } = await startWithGrants({ OAUTH2_FRONTEND_URL: '/bye' }, { database });
    const other = await app.login();
    for (const method of ['GET', 'POST']) {
      const login = await app.login();
      const cookie = login.browser.jar.getCookieStringSync(`${app.url}/token`);

      const answer = await login.browser.send(`${app.url}/logout`, { method });
      expect(answer).toMatchObject({ status: 302, location: `${app.base}/bye` });
      for (const name of ['passmint_session', 'passmint_gate', 'auth_token'])
        expect(login.browser.cookie(`${app.url}/token`, name)).toBeUndefined();
      for (const path of ['/token', '/forward'])
        expect((await app.send(path, { headers: { cookie } })).status).toBe(401);
      expect(await statuses(app, login, other)).toEqual([401, 200]);
    }
    const event = { data: { user_id: other.claims.uid, reason: 'user' } };
    expect(await app.events('logout')).toMatchObject([event, event]);
  });

  test('by Bearer token answers with the URL to go to, and ends the refresh token too', async () => {
    const { app } = await startWithGrants({}, { database });
    const [login, other] = [await appLogin(app), await appLogin(app)];

    expect((await logOutBearer(app, login, { next: `${APP_ORIGIN}/` })).body).toEqual({ logout_url: `${APP_ORIGIN}/` });
    expect(await statuses(app, login, other)).toEqual([401, 200]);
    expect((await app.post('/refresh', { refresh_token: login.refresh_token })).status).toBe(401);
    expect(outcome(await logOutBearer(app, login))).toBe('401 invalid_token');
  });

  test('of one session and of all at once both succeed', async () => {
    const { app } = await startWithGrants({}, { database });
    for (let round = 0; round < 5; round++) {
      const logins = [await app.login(), await app.login(), await app.login()];
      const answers = await Promise.all([
        app.admin('DELETE', '/users/ada/sessions'),
        ...logins.map(({ browser }) => browser.send(`${app.url}/logout`)),
      ]);
      expect(answers.filter(({ status }) => status >= 400)).toEqual([]);
      expect(await statuses(app, ...logins)).toEqual([401, 401, 401]);
    }
  });

  test("with all=true ends all of the user's sessions and nobody else's, by POST only", async () => {
    const { app } = await startWithGrants({}, { database });
    const bob = await app.login({ login_hint: 'bob' });
    for (const [logOut, expected] of [
      [({ browser }) => browser.send(`${app.url}/logout?all=true`), 200],
      [({ browser }) => browser.send(`${app.url}/logout`, { form: { all: 'true' } }), 401],
      [({ browser }) => browser.send(`${app.url}/logout?all=true`, { method: 'POST' }), 401],
      [(login) => logOutBearer(app, login, { all: true }), 401],
    ]) {
      const [here, elsewhere, inApp] = [await app.login(), await app.login(), await appLogin(app)];
      await logOut(here);
      expect(await statuses(app, here, elsewhere, inApp, bob)).toEqual([401, expected, expected, 200]);
    }
  });
});

test('logout with no session only redirects', async () => {
  const { app } = await startWithGrants();
  expect(await app.send('/logout')).toMatchObject({ status: 302, location: `${app.base}/` });
  expect(await app.events('logout')).toEqual([]);
});

test('the JWT cookie alone is enough to sign out', async () => {
  const { app } = await startWithGrants();
  const { token, browser } = await app.login();
  await app.send('/logout', { headers: { cookie: `auth_token=${token}` } });
  expect((await browser.send(`${app.url}/token`)).status).toBe(401);
});

test('a link from a site that is not allowed asks first, and its POST is refused', async () => {
  const { app } = await startWithGrants();
  const login = await app.login();
  for (const headers of [
    { 'sec-fetch-site': 'cross-site' },
    { 'sec-fetch-site': 'same-site', referer: 'https://other.example.org/' },
    { origin: 'https://other.example.org' },
    { origin: 'null' },
    { referer: `${APP_ORIGIN}.other.example/` },
  ]) {
    const question = await login.browser.send(`${app.url}/logout?next=/bye`, { headers });
    expect(question).toMatchObject({ status: 200, setCookies: [], text: expect.stringContaining('method="post"') });
    const posted = await login.browser.send(`${app.url}/logout`, { method: 'POST', headers });
    expect(outcome(posted)).toBe('403 cross_site_request');
  }
  expect(await statuses(app, login)).toEqual([200]);

  const headers = { origin: app.base, 'sec-fetch-site': 'same-origin' };
  const confirmed = await login.browser.send(`${app.url}/logout`, { form: { next: '/bye' }, headers });
  expect(confirmed.location).toBe(`${app.base}/bye`);
  expect(await statuses(app, login)).toEqual([401]);
});

test('a link from an allowed site acts at once, and `next` must be on one', async () => {
  const { app } = await startWithGrants();
  const login = await app.login();
  const headers = { 'sec-fetch-site': 'cross-site', referer: `${APP_ORIGIN}/page` };
  const logOut = (next) => login.browser.send(`${app.url}/logout?${new URLSearchParams({ next })}`, { headers });

  for (const next of ['//other.test', '/\\other.test', `${APP_ORIGIN}@other.test`, 'javascript:alert(1)']) {
    expect(outcome(await logOut(next)), next).toBe('400 invalid_next');
    expect(outcome(await logOutBearer(app, login, { next })), next).toBe('400 invalid_next');
  }
  expect(await statuses(app, login)).toEqual([200]);
  expect((await logOut(`${APP_ORIGIN}/bye?a=1&b=2`)).location).toBe(`${APP_ORIGIN}/bye?a=1&b=2`);
  expect(await statuses(app, login)).toEqual([401]);
});

test("logout ends a shared key's whole line, and leaves a personal key usable", async () => {
  const { app } = await startWithGrants();
  const session = await app.login();
  const first = await sharedKeyToken(app, 'ada');
  const second = await granted(app.post('/refresh', { token: first.token }));
  const key = await personalKey(app);
  const ofKey = await granted(app.post('/token', key));

  for (const login of [first, ofKey]) expect((await logOutBearer(app, login, { all: true })).status).toBe(200);
  const [newLine, ofKeyAgain] = [await sharedKeyToken(app, 'ada'), await granted(app.post('/token', key))];
  expect(await statuses(app, first, second, ofKey)).toEqual([401, 401, 401]);
  expect(await statuses(app, session, newLine, ofKeyAgain)).toEqual([200, 200, 200]);
});

test('with provider_logout, logout goes on to the provider with the ID token as its hint', async () => {
  const { app, provider } = await startWithGrants({
    OAUTH2_PROVIDER_LOGOUT: 'true',
    OAUTH2_POST_LOGOUT_REDIRECT_URI: `${APP_ORIGIN}/bye`,
  });
  const [browser, inApp] = [await app.login(), await appLogin(app)];

  for (const onward of [
    (await browser.browser.send(`${app.url}/logout`)).location,
    (await logOutBearer(app, inApp)).body.logout_url,
    inApp.logout_url,
  ]) {
    const { origin, pathname, searchParams } = new URL(onward);
    expect(origin + pathname).toBe(`${provider.issuer}/logout`);
    expect(searchParams.get('post_logout_redirect_uri')).toBe(`${APP_ORIGIN}/bye`);
    expect(decodeJwt(searchParams.get('id_token_hint'))).toMatchObject({ iss: provider.issuer, sub: 'ada' });
  }
  expect(await statuses(app, browser, inApp)).toEqual([401, 401]);
});

test('logout works while the provider is down', async () => {
  const { app, provider } = await startWithGrants({ OAUTH2_PROVIDER_LOGOUT: 'true' });
  const login = await app.login();
  provider.faults.discovery = { status: 404 };
  await app.restart();

  expect((await login.browser.send(`${app.url}/logout`)).location).toBe(`${app.base}/`);
  expect(await statuses(app, login)).toEqual([401]);
});
