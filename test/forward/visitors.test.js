// What browsers and load balancers send, and where visitors end up.
import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, test } from 'vitest';
import { startWithProvider } from '../support/passmint.js';

const PAGE = { accept: 'text/html' };
const start = (settings, mock) => startWithProvider({ JWT_ALGORITHM: 'ES256', ...settings }, { mock });
const cookieOf = (app, { browser }, name) => `${name}=${browser.cookie(`${app.url}/`, name)}`;

/** The check that a proxy makes for a page of the app at `url`. */
const check = (app, browser, url, headers) =>
  browser.send(`${app.url}/forward?redirect=true`, { headers: { ...PAGE, 'x-original-url': url, ...headers } });

/** Gives the first address after the login that is not Passmint's or the provider's. */
async function signInAt(app, browser, url) {
  const { location } = await check(app, browser, url);
  return browser.follow(location, (next) => !/\/(login|callback|authorize)\?(?!error=auth)/.test(next));
}

describe('dead cookies that come before live ones', () => {
  test('are passed over at the check, /verify and /me, up to a limit', async () => {
    const { app } = await start();
    const [dead, live] = [await app.login(), await app.login()];
    const both = (name) => [dead, live].map((login) => cookieOf(app, login, name));
    const [tokens, gates] = [both('auth_token'), both('passmint_gate')];
    await dead.browser.send(`${app.url}/logout`);
    const ask = async (path, ...cookies) => (await app.send(path, { headers: { cookie: cookies.join('; ') } })).status;

    for (const path of ['/forward', '/verify', '/me']) expect(await ask(path, ...tokens), path).toBe(200);
    expect(await ask('/forward', tokens[0], ...gates)).toBe(200);
    expect(await ask('/forward', tokens[0], gates[0])).toBe(401);
    expect(await ask('/forward', ...Array(8).fill(tokens[0]), tokens[1])).toBe(401);

    await ask('/logout', ...tokens);
    expect(await app.verify(live.token)).toBe(401);
  });

  test("do not hide the login cookie, and neither do other apps' malformed ones", async () => {
    const { app } = await start();
    const browser = app.agent();
    const { callback } = await app.begin(browser);
    const own = browser.jar.getCookieStringSync(callback);
    const others = 'flag; prefs={"a":"b c"}; bad=%E0%A4%A; quote="x; xauth_token=1';
    const cookie = `${own.split('=')[0]}=${'x'.repeat(43)}; ${others}; ${own}`;
    expect((await browser.send(callback, { headers: { cookie } })).location).toBe(`${app.base}/`);
    const headers = { cookie: `${others};${cookieOf(app, { browser }, 'auth_token')}` };
    expect((await app.send('/forward', { headers })).status).toBe(200);
  });
});

test.each([
  (port) => `203.0.113.9:${port}`,
  (port) => `[2001:db8::9]:${port}`,
  (port) => `198.51.100.${port % 9}, 203.0.113.9:${port}, 10.0.0.1:${port}`,
])('a port in X-Forwarded-For does not make a new client (%#)', async (hops) => {
  const { app } = await start({ OAUTH2_RATE_LIMIT: '2' });
  const statuses = [];
  for (const forwardedFor of [hops(50001), hops(50002), hops(50003), '203.0.113.10:50001'])
    statuses.push((await app.send('/login', { headers: { 'x-forwarded-for': forwardedFor } })).status);
  expect(statuses).toEqual([302, 302, 429, 302]);
});

test('a prefetch neither ends a session nor starts or finishes a login', async () => {
  const { app } = await start();
  const { browser, token } = await app.login();
  const { callback } = await app.begin(browser);
  for (const headers of [
    { 'sec-purpose': 'prefetch' },
    { 'sec-purpose': 'prefetch;prerender' },
    { purpose: 'prefetch' },
    { 'x-moz': 'prefetch' },
    { 'x-sec-purpose': 'prefetch' },
    { 'next-router-prefetch': '1' },
  ]) {
    for (const url of [`${app.url}/logout`, `${app.url}/login`, `${app.url}/connect/oauth2`, callback]) {
      const { status, setCookies } = await browser.send(url, { headers });
      expect([url, status, setCookies]).toEqual([url, 403, []]);
    }
    expect((await check(app, app.agent(), '/', headers)).status).toBe(401);
  }
  expect(await app.verify(token)).toBe(200);
  expect((await browser.send(callback)).location).toBe(`${app.base}/`);
});

describe('a login that forward auth begins', () => {
  test("fails to the built-in page, while a frontend's login keeps the default", async () => {
    const { app } = await start({}, { refuse: 'access_denied' });
    const { location } = await signInAt(app, app.agent(), `${app.base}/a`);
    expect(location).toContain(`${app.url}/error?reason=access_denied`);
    const landing = (await app.login()).location;
    expect(landing).toBe(`${app.base}/login?error=auth_failed&reason=access_denied`);
    // Where that page is protected too, the visitor is told why, and is not sent to the provider again.
    expect((await check(app, app.agent(), landing)).location).toContain(`${app.url}/error?reason=access_denied`);
  });

  test('stays below /auth when it has no next, and so does its logout', async () => {
    const { app } = await start();
    const browser = app.agent();
    const isElsewhere = (url) => url.startsWith(app.base) && !url.startsWith(`${app.url}/`);
    for (const [path, words] of [
      ['/login?via=proxy', 'ada@example.org'],
      ['/logout', 'You are signed out'],
    ]) {
      const { status, text } = await browser.follow(app.url + path, isElsewhere, { headers: PAGE });
      expect([status, text]).toEqual([200, expect.stringContaining(words)]);
    }
  });

  test('keeps the addresses that the operator has set', async () => {
    const { app, provider } = await start({ OAUTH2_LOGIN_ERROR_REDIRECT: '/oops', OAUTH2_FRONTEND_URL: '/bye' });
    const browser = app.agent();
    await signInAt(app, browser, `${app.base}/a`);
    expect((await browser.send(`${app.url}/logout`)).location).toBe(`${app.base}/bye`);
    provider.refuse = 'access_denied';
    expect((await signInAt(app, browser, `${app.base}/a`)).location).toBe(`${app.base}/oops?reason=access_denied`);
  });

  test("has its logout end on the signed-out page, also by an app's Bearer token", async () => {
    const { app } = await start();
    const browser = app.agent();
    await signInAt(app, browser, `${app.base}/a`);
    const bearer = browser.cookie(app.base, 'auth_token');
    expect((await app.send('/logout', { method: 'POST', bearer })).body.logout_url).toContain(`${app.url}/signed-out`);
  });

  test('does not follow by itself on a logout that lands on a protected page', async () => {
    const { app } = await start();
    const { browser } = await app.login();
    const { location } = await browser.send(`${app.url}/logout?next=/a`, { headers: PAGE });
    expect((await signInAt(app, browser, location)).location).toContain(`${app.url}/signed-out`);
    expect((await signInAt(app, browser, location)).location).toBe(location);
  });

  test('ends with the cause, not in a loop, when the cookies cannot reach the app', async () => {
    const wiki = 'https://wiki.example.org';
    const { app } = await start({ OAUTH2_ALLOWED_ORIGINS: wiki });
    const browser = app.agent();
    expect((await signInAt(app, browser, `${wiki}/a`)).location).toBe(`${wiki}/a`);
    const again = await browser.send((await check(app, app.agent(), `${wiki}/a`)).location, { headers: PAGE });
    expect([again.status, again.text]).toEqual([400, expect.stringContaining('OAUTH2_COOKIE_DOMAIN')]);
  });

  test('ends with the cause when the browser keeps the session cookie but not the shared ones', async () => {
    const { app } = await start();
    const browser = app.agent();
    await signInAt(app, browser, `${app.base}/a`);
    await browser.jar.store.removeCookies('127.0.0.1', '/');
    const again = await browser.send((await check(app, browser, `${app.base}/a`)).location);
    expect(again.body.error).toBe('cookie_missing');
  });

  test('is refused with the cause when the proxy protects the login itself', async () => {
    const { app } = await start();
    const { status, body } = await check(app, app.agent(), `${app.url}/login?next=%2F`);
    expect([status, body.error_description]).toEqual([400, expect.stringContaining('protects the login')]);
  });

  test('returns to the front page from a link of over 8 KiB, and to HTTPS from "wss"', async () => {
    const { app } = await start({ OAUTH2_ALLOWED_ORIGINS: 'https://wiki.example.org' });
    const long = await signInAt(app, app.agent(), `https://wiki.example.org/?state=${'x'.repeat(9000)}`);
    expect(long.location).toBe('https://wiki.example.org/');
    const headers = { 'x-forwarded-proto': 'wss', 'x-forwarded-host': 'wiki.example.org:443', 'x-forwarded-uri': '/a' };
    const { location } = await app.send('/forward?redirect=true', { headers: { ...PAGE, ...headers } });
    expect(new URL(location).searchParams.get('next')).toBe('https://wiki.example.org/a');
  });
});

test('a failed rule gives a page that names the account as text, and JSON to scripts', async () => {
  const { app } = await start({}, { users: [{ sub: '<b>ada' }] });
  const { browser } = await app.login();
  const page = await browser.send(`${app.url}/forward?group=ops`, { headers: PAGE });
  expect([page.status, page.text]).toEqual([403, expect.stringContaining('&lt;b>ada')]);
  expect(page.headers['content-security-policy']).toContain("default-src 'none'");
  expect((await browser.send(`${app.url}/forward?group=ops`)).body.error).toBe('forbidden');
});

test('a check that announces a body and sends none does not swallow the next request on its connection', async () => {
  const { app } = await start();
  const { token } = await app.login();
  // The second is admitted before it is routed, and the third is refused.
  for (const bearer of [token, token, 'none']) {
    const socket = connect(app.env().PORT, '127.0.0.1');
    socket.write(
      `GET /auth/forward HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer ${bearer}\r\nContent-Length: 77\r\n\r\n`,
    );
    const [head] = await once(socket, 'data');
    socket.destroy();
    expect(String(head)).toMatch(bearer === token ? /^HTTP\S+ 200/ : /^HTTP\S+ 401/);
    expect(String(head)).toMatch(/^connection: close/im);
  }
});

test("a navigation that the app's service worker passes on is sent to the login, and a script's request is not", async () => {
  const { app } = await start();
  const statusWith = async (headers) =>
    (await check(app, app.agent(), '/', { 'sec-fetch-dest': 'empty', ...headers })).status;
  // What Chromium sends for fetch(event.request), and for the same with a timeout.
  for (const mode of ['navigate', 'same-origin'])
    expect(await statusWith({ 'sec-fetch-mode': mode, 'upgrade-insecure-requests': '1' })).toBe(302);
  expect(await statusWith({ 'sec-fetch-mode': 'same-origin' })).toBe(401);
});
