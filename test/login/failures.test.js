import { expect, test } from 'vitest';
import { MINUTE } from '../../src/base/time.js';
import { onBothDatabases } from '../support/databases.js';
import { startPassmint, startWithProvider } from '../support/passmint.js';

const reasonOf = (answer) => new URL(answer.location).searchParams.get('reason');
const tokenRequests = (provider) => provider.requests.filter(({ endpoint }) => endpoint === 'token').length;

async function expectNobody(app) {
  expect((await app.admin('GET', '/users')).body.items).toEqual([]);
  expect((await app.admin('GET', '/sessions')).body.items).toEqual([]);
}

onBothDatabases('state', (database) => {
  test('that is forged, missing or expired is refused, each with its reason, and no code is redeemed', async () => {
    const { app, provider } = await startWithProvider({}, { database });
    const browser = app.agent();
    const { callback } = await app.begin(browser);

    const forged = await browser.send(callback.replace(/state=[^&]+/, 'state=forged'));
    expect(forged.location).toBe(`${app.base}/login?error=auth_failed&reason=invalid_state`);
    expect(reasonOf(await browser.send(`${app.url}/callback?code=c1`))).toBe('invalid_state');
    app.advance(10 * MINUTE);
    expect(reasonOf(await browser.send(callback))).toBe('state_expired');

    expect(tokenRequests(provider)).toBe(0);
    await expectNobody(app);
  });

  test('is bound to the browser, and a stranger cannot spend it', async () => {
    const { app } = await startWithProvider({}, { database });
    const [browser, stranger] = [app.agent(), app.agent()];
    const { callback } = await app.begin(browser);

    expect(reasonOf(await stranger.send(callback))).toBe('cookie_missing');
    await app.begin(stranger);
    expect(reasonOf(await stranger.send(callback))).toBe('browser_mismatch');
    await expectNobody(app);
    expect((await browser.send(callback)).location).toBe(`${app.base}/`);
  });

  test('works once, even for ten callbacks at the same time', async () => {
    const { app, provider } = await startWithProvider({}, { database });
    const browser = app.agent();
    const { callback } = await app.begin(browser);
    const cookie = browser.jar.getCookieStringSync(callback);

    const answers = await Promise.all(
      Array.from({ length: 10 }, () => app.agent().send(callback, { headers: { cookie } })),
    );

    expect(answers.map(reasonOf).sort()).toEqual([null, ...Array(9).fill('state_replayed')]);
    expect(tokenRequests(provider)).toBe(1);
  });
});

test('a stale callback sends a signed-in user on, and leaves the session alone', async () => {
  const { app, provider } = await startWithProvider({ OAUTH2_LOGIN_SUCCESS_REDIRECT: '/home' });
  const { browser, callback, token } = await app.login();

  for (const url of [callback, `${app.url}/callback?code=c1&state=s1`]) {
    expect(await browser.send(url)).toMatchObject({ location: `${app.base}/home`, setCookies: [] });
  }
  expect(tokenRequests(provider)).toBe(1);
  expect(await app.verify(token)).toBe(200);
});

test('a failed second login leaves the live session alone', async () => {
  const { app, provider } = await startWithProvider();
  const { browser, token } = await app.login();
  provider.refuse = 'access_denied';

  expect((await app.login({ browser })).reason).toBe('access_denied');
  expect(await app.verify(token)).toBe(200);
  expect((await browser.send(`${app.url}/token`)).status).toBe(200);
});

test.each([
  ['the user cancels', { refuse: 'access_denied' }, 'access_denied'],
  ['it reports an error of its own', { refuse: 'server_error' }, 'provider_error'],
  ['it sends no code', { callback: ({ state }) => ({ state }) }, 'provider_invalid_response'],
  ['it names another issuer', { callback: (sent) => ({ ...sent, iss: 'https://other.test' }) }, 'issuer_mismatch'],
  ['discovery hangs', { faults: { discovery: 'hang' } }, 'provider_timeout'],
  ['the token endpoint hangs', { faults: { token: 'hang' } }, 'provider_timeout'],
  ['the token endpoint drops the connection', { faults: { token: 'reset' } }, 'provider_unreachable'],
  ['the token endpoint answers rubbish', { faults: { token: 'garbage' } }, 'provider_invalid_response'],
  ['the token endpoint answers too much', { faults: { token: 'oversize' } }, 'provider_response_too_large'],
  ['the token endpoint fails', { faults: { token: { status: 500 } } }, 'provider_error'],
  ['it refuses the code', { faults: { token: { status: 400, body: { error: 'invalid_grant' } } } }, 'code_rejected'],
  ['it refuses the client', { authMethods: ['private_key_jwt'] }, 'provider_misconfigured'],
  ['userinfo answers rubbish', { faults: { userinfo: 'garbage' } }, 'provider_invalid_response'],
  ['the ID token is rubbish', { tokenResponse: (body) => ({ ...body, id_token: 'a.b.c' }) }, 'invalid_id_token'],
])('when %s, the login ends at the error redirect and leaves nobody behind', async (what, mock, reason) => {
  const { app } = await startWithProvider(what.includes('hangs') ? { OAUTH2_HTTP_TIMEOUT: '2s' } : {}, { mock });

  const { location, answer } = await app.login();

  expect(location).toBe(`${app.base}/login?error=auth_failed&reason=${reason}`);
  expect(answer.setCookies.filter((line) => !line.startsWith('passmint_login'))).toEqual([]);
  expect((await app.events('login.failed'))[0].data).toMatchObject({ provider: 'oauth2', reason });
  expect(app.logs.find((line) => line.reason === reason)).toMatchObject({ level: 40, detail: expect.any(String) });
  await expectNobody(app);
});

test("the error redirect can be the operator's own, and the default one leads to the built-in page", async () => {
  const { app } = await startWithProvider({}, { mock: { refuse: 'access_denied' } });
  const { browser, location } = await app.login();
  const page = await browser.follow(location, undefined, { headers: { accept: 'text/html' } });
  expect(page.text).toContain('access_denied');
  expect(page.text).toContain('switch=true');

  await app.restart({ OAUTH2_LOGIN_ERROR_REDIRECT: 'https://app.test/oops?from=sso#top' });
  expect((await app.login()).location).toBe('https://app.test/oops?from=sso&reason=access_denied#top');
});

test('the switch-account link asks the provider to sign in afresh', async () => {
  const { app } = await startWithProvider();
  expect((await app.login({ switch: 'true' })).authorization.get('prompt')).toBe('login');
  expect((await app.login({ prompt: 'consent' })).authorization.get('prompt')).toBe('consent');
  expect((await app.login()).authorization.has('prompt')).toBe(false);
});

test('with no provider the service starts, and says so', async () => {
  const app = await startPassmint();
  expect((await app.send('/info')).body).toEqual({
    provider: null,
    login_url: `${app.url}/login`,
    configured: false,
    providers: [],
  });
  expect(await app.send('/login')).toMatchObject({ status: 503, body: { error: 'not_configured' } });
  expect(await app.send('/login/nobody')).toMatchObject({ status: 404, body: { error: 'unknown_provider' } });
  expect((await app.send('/readyz')).status).toBe(200);
});

test('a stale form_post callback, which brings no session cookie, still sends a signed-in user on', async () => {
  const { app } = await startWithProvider();
  const { browser, callback } = await app.login();
  const cookie = /passmint_login[^;]+/.exec(browser.jar.getCookieStringSync(callback))[0];
  const { status, location } = await app.send('/callback', {
    form: new URL(callback).searchParams,
    headers: { cookie, 'sec-fetch-site': 'cross-site' },
  });
  expect([status, (await browser.send(location)).location]).toEqual([303, `${app.base}/`]);
  expect((await app.agent().send(location)).location).toContain('reason=');
});
