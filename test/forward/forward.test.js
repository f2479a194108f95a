import { METHODS } from 'node:http';
import { describe, expect, test } from 'vitest';
import { startPassmint, startWithProvider } from '../support/passmint.js';

const FAST = { JWT_ALGORITHM: 'ES256' };
const PAGE = { accept: 'text/html' };
const ADA = { sub: 'ada', groups: ['staff', 'CN=ops,OU=eng'], team: { id: 'blue', name: 'Blue' } };

const MISTAKEN = [
  ...['permision', 'premissions', 'perm', 'gruop', 'grop', 'groupe', 'taem', 'tem', 'teams', 'group%20', '?group'],
  ...[
    'allowed_emails',
    'allowed_email_domains',
    'allowed-users',
    'require_role',
    'roles',
    'requiredGroups',
    'whitelist',
  ],
  ...['redirect=true&amp;group', 'redirect=true&amp;amp;team', 'group%3Dops&x', 'group!', 'x-group', 'groups[0]'],
].map((name) => `${name}=ops`);
const UNRELATED = ['term', 'terms', 'item', 'steam', 'group_by', 'teammate', 'user', 'email', 'scope', 'index', 'q'];

const identityOf = ({ headers }) =>
  Object.fromEntries(
    Object.entries(headers).flatMap(([name, value]) =>
      name.startsWith('x-auth-request-') ? [[name.slice(15), value]] : [],
    ),
  );

/** As the answer is on the wire, up to the blank line. */
const headerBytes = ({ headers }) =>
  Object.entries(headers)
    .flatMap(([name, values]) => [values].flat().map((value) => `${name}: ${value}\r\n`))
    .join('').length + 'HTTP/1.1 302 Found\r\n\r\n'.length;

async function signedIn(user = ADA, settings = {}) {
  const { app, provider } = await startWithProvider({ ...FAST, ...settings }, { mock: { users: [user] } });
  const login = await app.login();
  const cookie = (name) => `${name}=${login.browser.cookie(`${app.url}/`, name)}`;
  const withCookie = (header, path = '/forward') => app.send(path, { headers: { cookie: header } });
  return { app, provider, ...login, cookie, withCookie };
}

describe('a signed-in visitor', () => {
  test('gets 200 and every header, empty ones too, by Bearer token, JWT cookie or gate cookie', async () => {
    const { app, token, cookie, withCookie } = await signedIn({ sub: 'bare' });
    const expected = { user: 'bare', email: '', name: '', groups: '', permissions: 'search,retrieve', omitted: '' };
    for (const [answer, accessToken] of [
      [await app.send('/forward', { bearer: token }), token],
      [await withCookie(cookie('auth_token')), token],
      [await withCookie(cookie('passmint_gate')), expect.stringMatching(/^ey/)],
    ]) {
      expect([answer.status, answer.text, answer.headers['cache-control']]).toEqual([200, '', 'no-store']);
      expect(identityOf(answer)).toEqual({ ...expected, 'access-token': accessToken });
    }
  });

  test('passes with any method, whatever body comes along', async () => {
    const { app, token } = await signedIn();
    for (const method of METHODS.filter((name) => name !== 'CONNECT')) {
      const request = {
        method,
        headers: { 'content-type': 'application/json' },
        body: method === 'POST' ? '{' : undefined,
      };
      const statuses = [await app.send('/forward', { ...request, bearer: token }), await app.send('/forward', request)];
      expect([method, ...statuses.map(({ status }) => status)]).toEqual([method, 200, 401]);
    }
  });

  test('has non-ASCII, percent signs and commas percent-encoded, while the JWT keeps the text', async () => {
    const user = { sub: 'ada', name: 'Łucja 山田, 100% 🙂', groups: ['CN=ops,OU=eng', 'a%2Cb', 'né'] };
    const { app, token, claims } = await signedIn(user);
    expect(identityOf(await app.send('/forward', { bearer: token }))).toMatchObject({
      name: '%C5%81ucja %E5%B1%B1%E7%94%B0%2C 100%25 %F0%9F%99%82',
      groups: 'CN=ops%2COU=eng,a%252Cb,n%C3%A9',
    });
    expect(claims).toMatchObject({ name: user.name, groups: user.groups });
  });

  test('cannot add a header through a line break in a name', async () => {
    const { app, token, claims } = await signedIn({ sub: 'ada', name: 'Ada\r\nX-Auth-Request-User: root' });
    const { user, name } = identityOf(await app.send('/forward', { bearer: token }));
    expect([user, decodeURIComponent(name)]).toEqual(['ada', claims.name]);
  });

  test('is held to rules, in which commas mean any of and repeats all of', async () => {
    const { app, token } = await signedIn();
    const rules = {
      'permission=search': 200,
      'permission=admin': 403,
      'permission=admin,search': 200,
      'permission=admin&permission=search': 403,
      'permission=retrieve&permission=search': 200,
      'permission=SEARCH': 403,
      'permission=sea': 403,
      'permission=': 403,
      'group=staff&team=blue&permission=search': 200,
      'group=staff&team=red': 403,
      'team=red,blue': 200,
      'team=Blue': 403,
      'group=search': 403,
      'group=CN=ops': 403,
      'group=CN=ops%5C,OU=eng': 200,
      'group=admins&redirect=true': 403,
      'groups=admins': 400,
      'allowed_groups=admins': 400,
      'Group=admins': 400,
      'group[]=admins': 400,
      ...Object.fromEntries(MISTAKEN.map((query) => [query, 400])),
      ...Object.fromEntries(UNRELATED.map((name) => [`${name}=x`, 200])),
      'redirect=maybe': 400,
      'page=2&rd=/x': 200,
    };
    const answers = {};
    for (const query of Object.keys(rules)) {
      const answer = await app.send(`/forward?${query}`, { bearer: token, headers: PAGE });
      answers[query] = answer.status;
      if (answer.status !== 200) expect(identityOf(answer)).toEqual({});
    }
    expect(answers).toEqual(rules);
  });

  test("is known by the cookies beside an app's own Bearer token, but not beside a dead one of Passmint's", async () => {
    const { app, browser, token } = await signedIn(ADA, { JWT_TOKEN_TTL: '5m' });
    const ask = async (bearer) => (await browser.send(`${app.url}/forward`, { bearer })).status;
    const foreign = `eyJhbGciOiJIUzI1NiJ9.${Buffer.from('{"iss":"app"}').toString('base64url')}.c2ln`;
    for (const bearer of ['app-key-1', 'ey.b.c', foreign]) {
      expect([await ask(bearer), (await app.send('/forward', { bearer })).status]).toEqual([200, 401]);
    }
    const revoked = (await browser.send(`${app.url}/token`)).body.token;
    await app.post('/revoke', { token: revoked });
    expect([await ask(revoked), await ask(`${token.slice(0, -4)}AAAA`)]).toEqual([401, 401]);
    app.advance(6 * 60_000);
    expect(await ask(token)).toBe(401);
    expect((await browser.send(`${app.url}/forward`, { headers: { authorization: 'Basic eDp5' } })).status).toBe(200);
  });
});

describe('many groups', () => {
  test('count for rules by cookie, even when they are too large for a token', async () => {
    const groups = Array.from({ length: 1000 }, (_, index) => `${index}-`.padEnd(70, 'g'));
    const { app, browser, token } = await signedIn({ sub: 'ada', groups });
    for (const time of ['first', 'from memory']) {
      const check = await browser.send(`${app.url}/forward?group=${groups.at(-1)}`);
      expect([check.status, identityOf(check).omitted], time).toEqual([200, 'access-token,groups']);
    }
    expect(identityOf(await app.send('/forward', { bearer: token })).omitted).toBe('groups');
  });

  test('keep both the login and the check within 4 KiB of headers: the token goes first, then the groups', async () => {
    const { app, provider } = await startWithProvider({ OAUTH2_BASE_URL: 'https://app.example.org' });
    const omissions = new Set();
    for (const count of [1, 40, 60, 70, 75, 80, 85, 90, 100, 150, 170, 175, 180, 400, 1000]) {
      const groups = Array.from({ length: count }, (_, index) => `${index}-`.padEnd(20, 'g'));
      provider.users = [{ sub: 'ada', groups }];
      const { browser, answer: callback } = await app.login();
      const check = await browser.send(`${app.url}/forward?group=${groups.at(-1)}`);
      const { omitted, ...sent } = identityOf(check);

      expect(check.status).toBe(200);
      expect(Math.max(headerBytes(callback), headerBytes(check))).toBeLessThanOrEqual(4096);
      expect(sent.groups).toBe(omitted.includes('groups') ? '' : groups.join(','));
      expect(sent['access-token'] === '').toBe(omitted.includes('access-token'));
      omissions.add(omitted);
    }
    expect([...omissions]).toEqual(['', 'access-token', 'access-token,groups']);
    expect(app.logs.filter(({ level, msg }) => /warn|40/.test(level) && /groups_filter/.test(msg))).not.toEqual([]);
  });
});

describe('a signed-out visitor', () => {
  test('is redirected only when that is asked for and the request is a page navigation', async () => {
    const app = await startPassmint(FAST);
    for (const [status, query, request] of [
      [401, '', { headers: PAGE }],
      [302, 'redirect=true', { headers: PAGE }],
      [302, 'redirect=true', { headers: { 'sec-fetch-mode': 'navigate' } }],
      [401, 'redirect=true', { headers: { accept: 'application/json, text/plain, */*' } }],
      [401, 'redirect=true', { headers: { ...PAGE, 'sec-fetch-mode': 'cors', 'sec-fetch-dest': 'empty' } }],
      [401, 'redirect=true', { headers: { ...PAGE, 'x-requested-with': 'XMLHttpRequest' } }],
      [401, 'redirect=true', { headers: { ...PAGE, 'x-forwarded-method': 'POST' } }],
      [401, 'redirect=true', { headers: PAGE, method: 'POST' }],
      [401, 'redirect=true', { headers: PAGE, bearer: 'expired' }],
      // Android's embedded browser names its app in this header, on navigations too.
      [302, 'redirect=true', { headers: { ...PAGE, 'x-requested-with': 'org.example.app' } }],
    ]) {
      expect([request, (await app.send(`/forward?${query}`, request)).status]).toEqual([request, status]);
    }
    expect((await app.send('/forward')).body).toMatchObject({
      error: 'unauthenticated',
      login_url: `${app.url}/login`,
    });
  });

  test('returns to the URL that the proxy names, at /forward and at /login, if its origin is allowed', async () => {
    const { app } = await startWithProvider({ ...FAST, OAUTH2_ALLOWED_ORIGINS: 'https://wiki.example.org' });
    const uri = '/r?a=1&b=x%26y&src=https%3A%2F%2Fdocs.test%2F';
    const spellings = (host) => [
      { 'x-original-url': `https://${host}${uri}` },
      { 'x-forwarded-proto': 'https', 'x-forwarded-host': host, 'x-forwarded-uri': uri },
    ];
    for (const path of ['/forward?redirect=true', '/login']) {
      for (const headers of spellings('wiki.example.org')) {
        const browser = app.agent();
        const start = await browser.send(app.url + path, { headers: { ...PAGE, ...headers } });
        const end = await browser.follow(start.location, (next) => next.startsWith('https:'));
        expect(end.location).toBe(`https://wiki.example.org${uri}`);
      }
      for (const headers of [...spellings('other.test'), ...spellings('wiki.example.org@other.test')]) {
        const { status, location } = await app.send(path, { headers: { ...PAGE, ...headers } });
        expect([status, location]).toEqual([400, undefined]);
      }
    }
  });

  test('may send a CORS preflight where preflight=true, and nothing else', async () => {
    const app = await startPassmint(FAST);
    const cors = { origin: 'https://spa.example.org', 'access-control-request-method': 'PUT' };
    const ask = (method, headers, query = 'preflight=true&group=staff') =>
      app.send(`/forward?${query}`, { method, headers });

    expect(Object.values(identityOf(await ask('OPTIONS', cors)))).toEqual(['', '', '', '', '', '', '']);
    for (const [status, ...request] of [
      [200, 'GET', { ...cors, 'x-forwarded-method': 'OPTIONS' }],
      [200, 'GET', { ...cors, 'x-original-method': 'OPTIONS' }],
      [401, 'OPTIONS', cors, ''],
      [401, 'OPTIONS', { origin: cors.origin }],
      [401, 'GET', cors],
      [401, 'GET', { ...cors, 'x-forwarded-method': 'OPTIONS', 'x-original-method': 'DELETE' }],
      [401, 'GET', { ...cors, 'x-forwarded-method': 'DELETE', 'x-original-method': 'OPTIONS' }],
      [401, 'DELETE', { ...cors, 'x-forwarded-method': 'OPTIONS' }],
    ]) {
      expect([request, (await ask(...request)).status]).toEqual([request, status]);
    }
  });

  test('leaves no cookie and no row behind', async () => {
    const app = await startPassmint(FAST);
    expect((await app.send('/forward?redirect=true', { headers: PAGE })).setCookies).toEqual([]);
    for (const table of ['sessions', 'pending_logins'])
      expect(await app.service().db.selectFrom(table).selectAll().execute()).toEqual([]);
  });
});

describe('the three cookies', () => {
  test.each([
    [{ OAUTH2_BASE_URL: 'http://auth.localhost' }, '/auth', 'auth.localhost', true, false],
    [{ OAUTH2_BASE_URL: 'https://auth.corp.test:8443' }, '/auth', 'auth.corp.test', true, true],
    [
      { OAUTH2_BASE_URL: 'https://auth.corp.test/sso', OAUTH2_ROUTE_PREFIX: '/id', OAUTH2_COOKIE_DOMAIN: 'corp.test' },
      '/sso/id',
      'corp.test',
      false,
      true,
    ],
  ])('take their scope from %o, though the hop is plain HTTP', async (settings, path, domain, hostOnly, secure) => {
    const { app, browser } = await signedIn(ADA, settings);
    const cookies = Object.fromEntries(
      browser.jar.getCookiesSync(`${app.url}/me`).map((held) => [held.key, held.toJSON()]),
    );
    const common = { httpOnly: true, sameSite: 'lax', ...(secure && { secure }) };
    expect(cookies).toMatchObject({
      passmint_session: { ...common, path, hostOnly: true },
      auth_token: { ...common, path: '/', domain, hostOnly },
      passmint_gate: { ...common, path: '/', domain, hostOnly },
    });
    expect(Boolean(cookies.passmint_session.secure)).toBe(secure);
  });

  test('that apps see open neither the account, nor the admin API, nor a new session', async () => {
    const { app, browser, claims, cookie, withCookie } = await signedIn();
    await app.admin('PATCH', `/users/${claims.uid}`, { permissions: ['admin'] });
    const gate = cookie('passmint_gate').split('=')[1];
    const seen = `${cookie('auth_token')}; passmint_gate=${gate}; passmint_session=${gate}`;

    for (const path of ['/token', '/admin/users']) {
      expect((await withCookie(seen, path)).status).toBe(401);
      expect((await withCookie(`passmint_session=${claims.sid}`, path)).status).toBe(401);
      expect((await browser.send(app.url + path)).status).toBe(200);
    }
    for (const path of ['/connect/oauth2']) expect((await withCookie(seen, path)).location).toContain('/login?next=');
    expect((await withCookie(`passmint_gate=${gate}`, '/me')).status).toBe(401);
    expect((await withCookie(`auth_token=${gate}`, '/verify')).status).toBe(401);
    expect((await app.send('/forward', { bearer: gate })).status).toBe(401);
    expect((await app.post('/refresh', { refresh_token: gate })).status).toBe(401);
  });
});

describe('the gate cookie', () => {
  test('cannot be made from the session id in a JWT', async () => {
    const { claims, cookie, withCookie } = await signedIn();
    const real = cookie('passmint_gate').split('=')[1];
    for (const forged of [
      claims.sid,
      `${claims.sid}.`,
      `${real}x`,
      `${real}.x`,
      real.slice(0, -1),
      '.',
      '%00',
      '%E0%A4%A',
    ])
      expect((await withCookie(`passmint_gate=${forged}`)).status).toBe(401);
  });

  test("gives a page's many requests one token, which follows the user's permissions within a minute", async () => {
    const { app, claims, cookie, withCookie } = await signedIn();
    const ask = async () => identityOf(await withCookie(cookie('passmint_gate')));
    const burst = await Promise.all(Array.from({ length: 20 }, ask));
    expect(new Set(burst.map((identity) => identity['access-token'])).size).toBe(1);

    await app.admin('PATCH', `/users/${claims.uid}`, { permissions: ['write'] });
    app.advance(60_000);
    expect((await ask()).permissions).toBe('write');
  });

  test.each([
    ['logout', ({ app, browser }) => browser.send(`${app.url}/logout`)],
    ['disabling the user', ({ app, claims }) => app.admin('PATCH', `/users/${claims.uid}`, { disabled: true })],
    ['deleting the user', ({ app, claims }) => app.admin('DELETE', `/users/${claims.uid}`)],
    ['the idle timeout', ({ app }) => app.advance(7 * 86_400_000 + 1000)],
  ])('ends with %s', async (_how, end) => {
    const login = await signedIn();
    const gate = login.cookie('passmint_gate');
    expect((await login.withCookie(gate)).status).toBe(200);
    await end(login);
    expect((await login.withCookie(gate)).status).toBe(401);
  });

  test('keeps a session from idling, but not past its absolute end', async () => {
    const { app, cookie, withCookie } = await signedIn(ADA, {
      OAUTH2_SESSION_IDLE_TTL: '1h',
      OAUTH2_SESSION_TTL: '3h',
    });
    const both = `${cookie('auth_token')}; ${cookie('passmint_gate')}`;
    const { clock, db } = app.service();
    const idleFor = async () => clock() - (await db.selectFrom('sessions').selectAll().execute())[0].last_seen_at;
    for (let step = 0; step < 3; step++) {
      app.advance(50 * 60_000);
      await expect.poll(async () => (await withCookie(both)).status === 200 && (await idleFor()) < 60_000).toBe(true);
    }
    app.advance(31 * 60_000);
    expect((await withCookie(both)).status).toBe(401);
  });
});
