import { createRemoteJWKSet, jwtVerify } from 'jose';
import { describe, expect, test, vi } from 'vitest';
import { onBothDatabases } from '../support/databases.js';
import { startPassmint } from '../support/passmint.js';
import { AUTH, identityOf, LAB, PAGE, startSites, WIKI } from './support.js';

const SITE_COOKIE = '__Host-passmint_site';
const isCallback = (url) => url.includes('/.passmint/callback');
/** Gives the URL with the code, not yet visited. */
const codeUrl = async (browser, url = LAB) => (await browser.follow(url, isCallback, PAGE)).location;

async function visitLab(settings, options) {
  const sites = await startSites(settings, options);
  const browser = sites.browse();
  const page = await browser.follow(LAB, undefined, PAGE);
  const headers = { cookie: `${SITE_COOKIE}=${browser.cookie(LAB, SITE_COOKIE)}` };
  return { ...sites, browser, page, headers, status: async () => (await sites.check(LAB, { headers })).status };
}

onBothDatabases('a hand-off', (database) => {
  test('brings one login to another domain, and one logout ends it on every replica', async () => {
    const { app, browse, provider } = await startSites({ OAUTH2_TOKEN_DELIVERY: 'query' }, { database });
    const browser = browse();
    const visited = [];
    await browser.follow(`${WIKI}/`, (url) => !visited.push(url), PAGE);
    const calls = provider.requests.length;
    const page = await browser.follow(`${LAB}/a?b=c%26d`, (url) => !visited.push(url), PAGE);
    expect([identityOf(page).user, visited.at(-1), provider.requests.length]).toEqual([
      'ada',
      `${LAB}/a?b=c%26d`,
      calls,
    ]);
    expect(visited.join()).not.toMatch(/eyJ|token=/);
    for (const cookie of browser.jar.getCookiesSync(LAB))
      expect(cookie).toMatchObject({
        key: expect.stringMatching(/^__Host-/),
        hostOnly: true,
        httpOnly: true,
        secure: true,
      });

    const { PORT: _, ...shared } = app.env();
    const replica = await startPassmint(shared);
    const cookie = browser.jar.getCookieStringSync(LAB);
    const headers = { cookie, 'x-original-url': LAB, 'x-original-method': 'GET' };
    const atReplica = async () => (await replica.send('/check/nginx', { headers })).status;
    expect(await atReplica()).toBe(200);
    await app.admin('PATCH', '/sites/lab', { allowed_groups: ['nobody'] });
    await expect.poll(atReplica).toBe(403);

    expect((await browser.follow(`${LAB}/.passmint/logout`, undefined, PAGE)).text).toContain('You are signed out');
    await expect.poll(atReplica).toBe(401);
    expect((await browser.send(WIKI)).status).toBe(401);
  });

  test('has a code that works once, even when it is sent several times at once', async () => {
    const { browse } = await startSites({}, { database });
    const browser = browse();
    const url = await codeUrl(browser);
    const answers = await Promise.all(Array.from({ length: 5 }, () => browser.send(url)));
    expect(answers.map(({ status }) => status).sort()).toEqual([302, 400, 400, 400, 400]);
  });
});

test('a code is bound to its browser, origin, session and minute, and a wrong attempt spends it', async () => {
  const { app, browse, check } = await startSites();
  await app.admin('PATCH', '/sites/lab', { origins: [LAB, 'https://other.example.net'] });
  const [browser, stranger] = [browse(), browse()];
  await stranger.send(LAB, PAGE);
  const own = () => ({ headers: { cookie: browser.jar.getCookieStringSync(LAB) } });
  for (const [reason, misuse] of [
    ['cookie_missing', (url) => check(url)],
    ['browser_mismatch', (url) => stranger.send(url)],
    ['invalid_state', (url) => check(url.replace('lab.', 'other.'), own())],
    ['invalid_state', (url) => check(url.replace('.net', '.net:8443'), own())],
    ['state_expired', (url) => browser.send(url, app.advance(60_000))],
    ['invalid_state', (url) => browser.send(`${app.url}/logout`).then(() => browser.send(url))],
  ]) {
    const url = await codeUrl(browser);
    const { body, setCookies } = await misuse(url);
    expect([body.error, setCookies, (await browser.send(url)).status]).toEqual([reason, [], 400]);
    expect(JSON.stringify(app.logs)).not.toContain(new URL(url).searchParams.get('code'));
  }
});

test('a made-up, altered or expired code is refused without a write to the database', async () => {
  const { app, browse } = await startSites();
  const browser = browse();
  const url = await codeUrl(browser);
  const writes = vi.spyOn(app.service().db, 'updateTable');
  const errorAt = async (address) => (await browser.send(address)).body.error;
  for (const code of ['', 'x', 'a.b.c', new URL(url).searchParams.get('code').replace(/\.\d/, '.9')])
    expect(await errorAt(`${LAB}/.passmint/callback?code=${code}`)).toBe('invalid_state');
  app.advance(60_000);
  expect(await errorAt(url)).toBe('state_expired');
  expect(writes).not.toHaveBeenCalledWith('handoffs');

  expect((await browser.send(await codeUrl(browser))).status).toBe(302);
  expect(writes).toHaveBeenCalledWith('handoffs');
});

test('a session from another provider gets no code once its user has an exclusive one', async () => {
  const { app, browse, provider } = await startSites({ OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' });
  const browser = browse();
  await browser.follow(WIKI, undefined, PAGE);
  await app.admin('PUT', '/providers/corp', { ...provider.fields, exclusive: true });
  await browser.follow(`${app.url}/connect/corp`);
  const { status, text } = await browser.follow(LAB, undefined, PAGE);
  expect([status, text]).toEqual([403, expect.stringContaining('exclusive_provider')]);
});

test('a site on plain HTTP gets cookies without the __Host- prefix', async () => {
  const { app, browse } = await startSites();
  const origin = 'http://lab.example.net:8080';
  await app.admin('PATCH', '/sites/lab', { origins: origin });
  const browser = browse();
  expect(identityOf(await browser.follow(origin, undefined, PAGE)).user).toBe('ada');
  expect(browser.cookie(origin, 'passmint_site')).toBeDefined();
});

test('tabs that start together all get through, and a session holds at most 100 codes', async () => {
  const { app, browse } = await startSites();
  const browser = browse();
  await browser.follow(WIKI, undefined, PAGE);
  const starts = await Promise.all(['/a', '/b', '/c'].map((path) => browser.send(LAB + path, PAGE)));
  for (const { location } of starts) expect((await browser.follow(location, undefined, PAGE)).status).toBe(200);
  for (let count = 0; count < 105; count++) await browser.send(starts[0].location);
  expect(await app.service().db.selectFrom('handoffs').select('hash').execute()).toHaveLength(100);
});

test("a signed-out page's other requests leave no cookies, and do not change where the login returns", async () => {
  const { browse } = await startSites();
  const browser = browse();
  const { location } = await browser.send(`${LAB}/a`, PAGE);
  for (let count = 0; count < 20; count++) {
    await browser.send(`${LAB}/app.js`, { headers: { accept: '*/*', 'sec-fetch-dest': 'script' } });
    await browser.send(`${LAB}/tab${count}`, PAGE);
  }
  expect(browser.jar.getCookiesSync(LAB)).toHaveLength(1);
  const visited = [];
  await browser.follow(location, (url) => !visited.push(url), PAGE);
  expect(visited.at(-1)).toBe(`${LAB}/a`);
});

test.each(['forwarded', 'nginx'])("a public page can sign in by the login_url of its API's 401 (%s)", async (shape) => {
  const { browse, check } = await startSites();
  for (const origin of [WIKI, LAB]) {
    const browser = browse();
    const { login_url } = (await check(`${origin}/api`, { shape })).body;
    const [page, visited] = [`${origin}/public/?a=1`, []];
    await browser.follow(`${login_url}?next=${encodeURIComponent(page)}`, (url) => !visited.push(url), PAGE);
    expect([visited.at(-1), (await browser.send(`${origin}/api`)).status]).toEqual([page, 200]);
  }
});

test('a sign-in link returns to its own site, whatever it names', async () => {
  const { browse } = await startSites();
  for (const next of [
    'https://other.test/',
    `${LAB}.other.test/`,
    '//other.test/',
    '/\\other.test',
    `${LAB}/.passmint/logout`,
  ]) {
    const { location } = await browse().send(`${LAB}/.passmint/start?next=${encodeURIComponent(next)}`, PAGE);
    expect(new URL(location).searchParams.get('next'), next).toBe(`${LAB}/`);
  }
});

test('after a switch of accounts, a site sees the new one', async () => {
  const { app, browser, status } = await visitLab();
  const login = `${app.url}/login?via=proxy&switch=true&login_hint=kim&next=${LAB}/`;
  expect(identityOf(await browser.follow(login, undefined, PAGE)).user).toBe('kim');
  expect(await status()).toBe(401);
});

test('a site cookie that does not come back gives a page that says so', async () => {
  const { browse, check } = await startSites();
  const browser = browse((url, { headers }) =>
    check(url, { headers: { ...headers, cookie: headers.cookie?.replace(SITE_COOKIE, 'lost') ?? '' } }),
  );
  const { status, text } = await browser.follow(LAB, undefined, PAGE);
  expect([status, text]).toEqual([400, expect.stringContaining('did not come back')]);
});

test("a site's origins count for next and the hand-off exactly, and get no CORS", async () => {
  const { app } = await startSites({ OAUTH2_TOKEN_DELIVERY: 'fragment' });
  const { browser, location } = await app.login({ next: `${LAB}/a` });
  expect(location).toBe(`${LAB}/a`);
  for (const next of ['http://lab.example.net/', 'https://lab.example.net:8443/', 'https://other.test/']) {
    for (const path of ['/login?', `/handoff?binding=${'b'.repeat(43)}&`])
      expect((await browser.send(`${app.url}${path}next=${encodeURIComponent(next)}`)).body.error).toBe('invalid_next');
  }
  const { headers } = await browser.send(`${app.url}/token`, { headers: { origin: LAB } });
  expect(headers['access-control-allow-origin']).toBeUndefined();
});

describe('the site cookie', () => {
  test('opens its own host and nothing else, and a check with it reads no database', async () => {
    const { app, browser, check, headers, status } = await visitLab();
    await app.admin('PATCH', '/sites/lab', { origins: [LAB, 'https://other.example.net'] });
    const value = browser.cookie(LAB, SITE_COOKIE);
    expect((await check('https://other.example.net', { headers })).status).toBe(401);
    expect((await app.send('/forward', { headers: { cookie: `passmint_gate=${value}` } })).status).toBe(401);
    const gate = `${SITE_COOKIE}=${browser.cookie(AUTH, 'passmint_gate')}`;
    expect((await check(LAB, { headers: { cookie: gate } })).status).toBe(401);
    expect((await check(LAB, { headers: { cookie: `${gate}; ${headers.cookie}` } })).status).toBe(200);

    const reads = vi.spyOn(app.service().providers, 'find');
    expect([await status(), reads.mock.calls.length]).toEqual([200, 0]);
    app.advance(60_000);
    expect([await status(), reads.mock.calls.length > 0]).toEqual([200, true]);
  });

  test.each([
    ['disabling the user', ({ app }) => app.admin('PATCH', '/users/ada', { disabled: true })],
    ['deleting the user', ({ app }) => app.admin('DELETE', '/users/ada')],
    ['the idle timeout', ({ app }) => app.advance(7 * 86_400_000 + 1000)],
    [
      'turning the site off and on',
      async ({ app }) => {
        for (const enabled of [false, true]) await app.admin('PATCH', '/sites/lab', { enabled });
      },
    ],
    [
      'a second login and its logout within the minute',
      async ({ app, browser }) => {
        await browser.follow(`${app.url}/login?next=/auth/me`);
        await browser.send(`${app.url}/logout`);
      },
    ],
    [
      "the logout of the same browser's next login, which it outlasts until then",
      async ({ app, browser, status }) => {
        await browser.follow(`${app.url}/login?next=/auth/me`);
        app.advance(60_000);
        expect(await status()).toBe(200);
        await browser.send(`${app.url}/logout`);
      },
    ],
  ])('ends with %s', async (_how, end) => {
    const visit = await visitLab();
    expect(await visit.status()).toBe(200);
    await end(visit);
    expect(await visit.status()).toBe(401);
  });

  test('leads to one new login when the groups are too old', async () => {
    const { app, browser, status } = await visitLab({ OAUTH2_GROUPS_MAX_AGE: '5m' });
    app.advance(301_000);
    expect(await status()).toBe(401);
    expect(identityOf(await browser.follow(LAB, undefined, PAGE)).groups).toBe('staff,ops');
  });
});

test('a site with pass_token=site takes only its own cookie, and its token is good nowhere else', async () => {
  const { app, browse, check } = await startSites();
  await app.admin('PATCH', '/sites/wiki', { pass_token: 'site' });
  const browser = browse();
  const token = identityOf(await browser.follow(WIKI, undefined, PAGE))['access-token'];
  const keys = createRemoteJWKSet(new URL(`${app.local}/auth/oidc/jwks`));
  const { payload } = await jwtVerify(token, keys, { issuer: `${app.url}/oidc`, audience: WIKI, typ: 'at+jwt' });
  expect(payload).toMatchObject({ client_id: 'site:wiki', username: 'ada' });

  const shared = { headers: { cookie: browser.jar.getCookieStringSync(`${AUTH}/`) } };
  for (const [url, options] of [
    [WIKI, shared],
    [WIKI, { bearer: browser.cookie(AUTH, 'auth_token') }],
    [WIKI, { bearer: token }],
    [LAB, { bearer: token }],
  ])
    expect((await check(url, options)).status).toBe(401);

  // Neither of the two things that the site's app sees opens a route of Passmint's own.
  for (const seen of [token, browser.cookie(WIKI, SITE_COOKIE)]) {
    const headers = {
      cookie: ['auth_token', 'passmint_gate', 'passmint_session'].map((name) => `${name}=${seen}`).join('; '),
    };
    for (const path of ['/verify', '/forward', '/me', '/token', '/admin/sites', '/oidc/userinfo'])
      for (const options of [{ bearer: seen }, { headers }])
        expect((await app.send(path, options)).status, path).toBe(401);
    expect((await app.post('/refresh', { token: seen })).status).toBe(401);
    expect((await app.send('/logout', { method: 'POST', bearer: seen })).status).toBe(401);
    await app.post('/revoke', { token: seen });
  }
  expect((await browser.send(WIKI)).status).toBe(200);
  // Nor does what other apps see buy a hand-off.
  const handoff = `/handoff?binding=${'b'.repeat(43)}&next=${WIKI}/`;
  const { location } = await app.send(handoff, { ...shared, bearer: browser.cookie(AUTH, 'auth_token') });
  expect(location).toContain(`${app.url}/login?`);
});

test("a resource path takes only that resource's tokens, with all of the rule's scopes", async () => {
  const { app, browse, check } = await startSites();
  await app.admin('PUT', '/resources/mcp', { url: LAB, scopes: 'read,write' });
  await app.admin('PUT', '/resources/other', { url: 'https://other.test', scopes: 'read,write' });
  const rules = [{ path: '/mcp', resource: 'mcp', scopes: ['read', 'write'] }];
  await app.admin('PATCH', '/sites/lab', { rules, pass_token: 'site' });
  const client = { grant_types: 'client_credentials', resources: 'mcp:read,mcp:write,other:read,other:write' };
  const { secret } = (await app.admin('PUT', '/clients/job', client)).body;
  async function tokenFor(resource, scope) {
    const form = { grant_type: 'client_credentials', client_id: 'job', client_secret: secret, resource, scope };
    return (await app.send('/oidc/token', { form })).body.access_token;
  }
  const bearer = await tokenFor(LAB, 'read write');
  const admitted = identityOf(await check(`${LAB}/mcp`, { bearer, method: 'POST' }));
  expect(admitted).toMatchObject({ user: '', client: 'job', scope: 'read write', 'access-token': '' });
  for (const url of [LAB, WIKI]) expect((await check(url, { bearer })).status).toBe(401);

  const browser = browse();
  const siteToken = identityOf(await browser.follow(LAB, undefined, PAGE))['access-token'];
  const rest = `scope="read write", resource_metadata="${app.url}/oidc/resources/mcp"`;
  for (const [given, status, error] of [
    [undefined, 401, ''],
    [await tokenFor(LAB, 'read'), 403, 'error="insufficient_scope", '],
    ...[siteToken, browser.cookie(AUTH, 'auth_token'), await tokenFor('https://other.test', 'read write')].map(
      (token) => [token, 401, 'error="invalid_token", '],
    ),
  ]) {
    const answer = await browser.send(`${LAB}/mcp`, { ...PAGE, bearer: given });
    expect([answer.status, answer.headers['www-authenticate']]).toEqual([status, `Bearer ${error}${rest}`]);
  }

  const introspect = async () => (await app.send('/oidc/introspect', { form: { token: siteToken } })).body.active;
  expect(await introspect()).toBe(true);
  await app.admin('DELETE', '/resources/mcp');
  expect((await check(`${LAB}/mcp`, { bearer })).status).toBe(403);
  await app.admin('DELETE', '/sites/lab');
  expect(await introspect()).toBe(false);
});
