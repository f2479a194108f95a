import { text } from 'node:stream/consumers';
import { connect } from 'node:tls';
import { describe, expect, test } from 'vitest';
import { ADMIN_TOKEN } from '../support/client.js';
import { freePort } from '../support/machine.js';
import { startWithProvider } from '../support/passmint.js';
import { needsProxy, PROXIES, SITE, startEchoApp, startProxy } from '../support/proxies.js';

const PAGE = { headers: { accept: 'text/html,*/*;q=0.8', 'sec-fetch-mode': 'navigate' } };
const NAMES = ['user', 'email', 'name', 'groups', 'permissions', 'access-token', 'omitted'];
const groupsOf = (count, length) => Array.from({ length: count }, (_, index) => `${index}-`.padEnd(length, 'g'));

/** The headers that an app might take for an identity, without those that are empty. */
const identityOf = ({ body: { headers } }) =>
  Object.fromEntries(
    Object.entries(headers)
      .filter(([name, value]) => /^x.auth.request./.test(name) && value)
      .map(([name, value]) => [name.replace('x-auth-request-', ''), value]),
  );

describe.each(PROXIES)('the %s example', (name) => {
  needsProxy(name);
  // Traefik's file has no setting for a sub-path.
  const paths = name === 'traefik' ? [''] : ['', '/sso'];

  async function startSite({ path = '', query, users, settings } = {}) {
    const port = await freePort();
    const { app, provider } = await startWithProvider(
      { OAUTH2_BASE_URL: `https://${SITE}:${port}${path}`, JWT_ALGORITHM: 'ES256', ...settings },
      { mock: users && { users } },
    );
    const echo = await startEchoApp();
    const proxy = await startProxy(name, { port, path, query, replicas: [app.env().PORT], appPort: echo.port });
    const browser = proxy.agent();
    const visit = (target = '/') => browser.follow(proxy.origin + target, undefined, PAGE);
    return { ...proxy, app, provider, echo, browser, visit };
  }

  test.each(paths)('signs a visitor in and out over TLS, with Passmint at "%s/auth"', async (path) => {
    const { app, browser, origin, visit } = await startSite({ path });

    const page = await visit('/reports');
    const token = browser.cookie(origin, 'auth_token');
    expect(page.body.url).toBe('/reports');
    expect(identityOf(page)).toEqual({
      user: 'ada',
      email: 'ada@example.org',
      name: 'Ada Example',
      permissions: 'search,retrieve',
      'access-token': token,
    });
    expect(page.body.headers.cookie.match(/\w+(?==)/g).sort()).toEqual(['auth_token', 'passmint_gate']);
    expect(browser.jar.getCookiesSync(`${app.url}/me`).map(({ secure }) => secure)).toEqual([true, true, true, true]);
    expect((await browser.send(`${app.url}/me`)).body.username).toBe('ada');
    expect((await browser.send(`${app.url}/verify`, { json: { token } })).body.valid).toBe(true);
    expect((await visit(`${path}/auth`)).text).not.toContain('passmint_session');

    await browser.send(`${app.url}/logout`);
    const replayed = await browser.send(origin, { headers: { cookie: page.body.headers.cookie } });
    expect(replayed.status).toBe(401);
  });

  test.each(paths)('keeps "%s/auth/forward" from the public, however it is spelt', async (path) => {
    const { app, browser, visit } = await startSite({ path });
    await visit();
    for (const spelling of [
      'forward',
      'forward?redirect=true',
      '%66orward',
      'forward/',
      '/forward',
      'forward;x',
      'Forward',
      'x/../forward',
      '../%61uth/x?/auth/forward',
      '../%61uth/x/auth/forward',
      'check/forwarded',
    ]) {
      const { headers } = await browser.send(`${app.url}/${spelling}`);
      expect(headers['x-auth-request-access-token'], spelling).toBeUndefined();
    }
  });

  test.each(paths)('passes paths below "%s/auth" on as they are, and the metadata at the root', async (path) => {
    const { app, browser, origin, output } = await startSite({ path });
    const { id } = (await app.admin('POST', '/users', { username: 'ops/ada' })).body;
    const named = await browser.send(`${app.url}/admin/users/ops%2Fada`, { bearer: ADMIN_TOKEN });
    expect(named.body.id).toBe(id);
    for (const provider of ['verify', 'forward'])
      expect((await browser.send(`${app.url}/login/${provider}`)).body.error).toBe('unknown_provider');

    const metadata = await browser.send(`${origin}/.well-known/oauth-authorization-server${path}/auth`);
    expect(metadata.body.token_endpoint).toBe(`${app.url}/token`);
    expect(output.stdout + output.stderr).not.toMatch(/(trustForwardHeader|maxResponseBodySize) is not/);
  });

  test('returns to the page that was asked for, whatever URL the visitor names in a header', async () => {
    const { browser, origin } = await startSite();
    const { location } = await browser.send(`${origin}/a`, { headers: { ...PAGE.headers, 'x-original-url': '/b' } });
    expect(new URL(location).searchParams.get('next')).toBe(`${origin}/a`);
  });

  test('brings a deep link through the login unchanged', async () => {
    const { agent, origin } = await startSite({ path: paths.at(-1) });
    for (const link of [
      '/r?a=1&b=x%26y&src=https%3A%2F%2Fdocs.test%2F',
      '/a%20b/c%2Fd/%C5%81?next=/x?y=1&rd=https://other.test/&q=1+2%2B3&empty=&;=%25&list[]=a,b',
      '/search?permission=admin&redirect=false&groups=x&provider=none',
      `/dashboard?state=${'(a:!t,b:1)'.repeat(600)}`,
    ]) {
      // Traefik itself reads a semicolon in a query as an ampersand.
      const expected = name === 'traefik' ? link.replace(';', '&') : link;
      expect((await agent().follow(origin + link, undefined, PAGE)).body?.url).toBe(expected);
    }
  });

  test('lets a live session through after its JWT has expired', async () => {
    const { app, browser, origin, provider, visit } = await startSite({ settings: { JWT_TOKEN_TTL: '5m' } });
    const expired = identityOf(await visit())['access-token'];
    const calls = provider.requests.length;
    app.advance(6 * 60_000);

    const { user, 'access-token': fresh } = identityOf(await browser.send(origin));
    expect([user, await app.verify(expired), await app.verify(fresh)]).toEqual(['ada', 401, 200]);
    expect(provider.requests).toHaveLength(calls);
  });

  test.each([
    [400, 20],
    [150, 120],
  ])('admits a user by the last of %i groups of %i characters', async (count, length) => {
    const groups = groupsOf(count, length);
    const { browser, origin, visit } = await startSite({
      users: [{ sub: 'ada', groups }],
      query: `group=${groups.at(-1)}`,
    });

    expect(identityOf(await visit())).toEqual({
      user: 'ada',
      permissions: 'search,retrieve',
      omitted: 'access-token,groups',
    });
    expect(browser.cookie(origin, 'auth_token')).toBeUndefined();
  });

  test("passes none of a visitor's own identity headers on", async () => {
    const { agent, browser, origin, visit } = await startSite({ users: [{ sub: 'bare' }] });
    const spellings = ['X-Auth-Request-', 'X_Auth_Request_', 'x-auth_request-'];
    const headers = Object.fromEntries(spellings.flatMap((start) => NAMES.map((end) => [start + end, 'forged'])));
    const honest = identityOf(await visit());

    expect(Object.keys(honest).sort()).toEqual(['access-token', 'permissions', 'user']);
    expect(identityOf(await browser.send(origin, { headers }))).toEqual(honest);
    expect((await agent().send(origin, { headers })).status).toBe(401);

    // Nor can a visitor remove one, by naming it among the headers that a proxy drops.
    const { host, port } = new URL(origin);
    const socket = connect({ port, host: '127.0.0.1', servername: SITE, rejectUnauthorized: false });
    const cookie = browser.jar.getCookieStringSync(origin);
    socket.write(`GET / HTTP/1.0\r\nHost: ${host}\r\nCookie: ${cookie}\r\nConnection: X-Auth-Request-User\r\n\r\n`);
    expect(await text(socket)).toMatch(/^HTTP\S+ 400|"x-auth-request-user":"bare"/);
  });

  test('answers what is not a page navigation with 401, and never reaches the app', async () => {
    const { app, browser, echo, origin } = await startSite();
    const preflight = { origin: 'https://spa.example.org', 'access-control-request-method': 'PUT' };
    for (const request of [
      { headers: { accept: 'application/json, text/plain, */*' } },
      { headers: { accept: 'text/html', 'x-requested-with': 'XMLHttpRequest' } },
      { ...PAGE, form: { a: '1' } },
      { method: 'OPTIONS', headers: preflight },
    ]) {
      const { status, location, body } = await browser.send(`${origin}/api?preflight=true`, request);
      expect([status, location, body.login_url]).toEqual([401, undefined, `${app.url}/login`]);
    }
    expect(echo.requests).toEqual([]);
  });

  test('lets a preflight pass when asked to, but nothing that poses as one', async () => {
    const { browser, echo, origin } = await startSite({ query: 'preflight=true' });
    const headers = { origin: 'https://spa.example.org', 'access-control-request-method': 'PUT' };

    const preflight = await browser.send(origin, {
      method: 'OPTIONS',
      headers: { ...headers, 'x-auth-request-user': 'ada' },
    });
    expect([preflight.body.method, identityOf(preflight)]).toEqual(['OPTIONS', {}]);
    for (const method of ['GET', 'DELETE']) {
      const posing = { ...headers, 'x-forwarded-method': 'OPTIONS', 'x-original-method': 'OPTIONS' };
      expect((await browser.send(origin, { method, headers: posing })).status).toBe(401);
    }
    expect(echo.requests).toHaveLength(1);
  });

  test('gives a signed-in visitor who fails a rule 403, not another login', async () => {
    const { echo, visit } = await startSite({ query: 'permission=admin' });
    expect((await visit('/?permission=search')).status).toBe(403);
    expect(echo.requests).toEqual([]);
  });

  test('carries non-ASCII names, commas in groups, Bearer tokens and large bodies', async () => {
    const users = [{ sub: 'łucja', name: 'Łucja 山田', groups: ['CN=ops,OU=eng', '開発'] }];
    const { agent, origin, visit } = await startSite({ users });
    const identity = identityOf(await visit());
    expect([identity.user, identity.name].map(decodeURIComponent)).toEqual(['łucja', 'Łucja 山田']);
    expect(identity.groups.split(',').map(decodeURIComponent)).toEqual(users[0].groups);

    const upload = await agent().send(origin, { bearer: identity['access-token'], body: 'x'.repeat(900_000) });
    expect([upload.body.bytes, identityOf(upload)]).toEqual([900_000, identity]);
  });
});
