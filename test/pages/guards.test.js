import { expect, test } from 'vitest';
import { onBothDatabases } from '../support/databases.js';
import { startSite } from './site.js';

/** The protected pages, as the OpenAPI document lists them, each with an id that exists. */
async function protectedPages(app) {
  const workload = { issuer: 'https://ci.example.org', audience: 'api', match: { sub: 'job' }, username: 'ci' };
  await app.admin('PUT', '/workloads/deploy', workload);
  const ids = { users: 'ben', workloads: 'deploy', providers: 'corp' };
  const pages = Object.entries((await app.send('/openapi.json')).body.paths).flatMap(([path, methods]) =>
    Object.entries(methods)
      .filter(([, { tags }]) => tags.includes('Pages') && !/\/(error|enter|signed-out)$/.test(path))
      .map(([method]) => ({
        method: method.toUpperCase(),
        url: app.base + path.replace('{id}', ids[path.split('/')[3]] ?? 'new'),
      })),
  );
  expect(pages.length).toBeGreaterThan(40);
  return pages;
}

test('pages refuse strangers, JWTs and other sites, and the console refuses plain users', async () => {
  const { app } = await startSite();
  const [ada, ben] = [await app.login(), await app.login({ login_hint: 'ben' })];
  for (const { method, url } of await protectedPages(app)) {
    const stranger = await app
      .agent()
      .send(url, { method, bearer: ada.token, headers: { cookie: `auth_token=${ada.token}` } });
    expect(stranger.location?.split('?')[0] ?? stranger.status, url).toBe(method === 'GET' ? `${app.url}/login` : 401);
    if (url.includes('/console')) expect((await ben.browser.send(url, { method })).body.error, url).toBe('forbidden');
    if (method === 'GET') continue;
    const headers = { origin: 'http://elsewhere.test', 'sec-fetch-site': 'cross-site' };
    expect((await ada.browser.send(url, { method, headers })).body.error, url).toBe('cross_site_request');
  }
});

onBothDatabases('pages', (database) => {
  test('malformed input never gives a 500', async () => {
    const { app } = await startSite({ OAUTH2_RATE_LIMIT: '0' }, [], database);
    const { browser } = await app.login();
    await app.login({ login_hint: 'ben' });
    const names =
      'id name preset issuer profile match jwks rebind force permissions username user_code cursor limit q done __proto__';
    const all = (value) => names.split(' ').map((name) => [name, value]);
    const inputs = [
      [],
      all(''),
      all('constructor'),
      all('[{"\u202e'),
      all('x'.repeat(3000)),
      [...all('a'), ...all('b')],
    ];
    const pages = await protectedPages(app);
    // Deletions go last, so that the others still find what they act on.
    for (const { method, url } of pages.toSorted((a, b) => a.url.endsWith('/delete') - b.url.endsWith('/delete'))) {
      for (const input of inputs) {
        const [target, form] = method === 'GET' ? [`${url}?${new URLSearchParams(input)}`] : [url, input];
        const { status } = await browser.send(target, { method, form, headers: { accept: 'text/html' } });
        expect(status, `${method} ${url}`).toBeLessThan(500);
      }
    }
  });
});

test("the account page cannot reach another user's session or key", async () => {
  const { app } = await startSite();
  const [ada, ben] = [await app.login(), await app.login({ login_hint: 'ben' })];
  const key = (await app.admin('POST', '/users/ada/api-keys', { name: 'hers' })).body;
  for (const [path, id] of Object.entries({ 'sessions/end': ada.claims.sid, 'api-keys/revoke': key.id }))
    expect((await ben.browser.send(`${app.url}/account/${path}`, { form: { id } })).status).toBe(404);
  expect(await app.verify(ada.token)).toBe(200);
  expect((await app.post('/token', { api_key: key.api_key })).status).toBe(200);
});

test('guessing device codes is cut off, by either way of sending one', async () => {
  const { app } = await startSite();
  const { browser } = await app.login();
  const { user_code } = (await app.post('/device/code', { client_id: 'passmint-cli' })).body;
  const ways = [
    (code) => browser.send(`${app.url}/device?user_code=${code}`),
    (code) => browser.send(`${app.url}/device`, { form: { user_code: code, decision: 'approve' } }),
  ];
  for (let guess = 0; guess <= 10; guess++) await ways[guess % 2]('AAAA-AAAA');
  for (const send of ways) expect((await send(user_code)).status).toBe(429);
});
