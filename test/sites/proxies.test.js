import { text } from 'node:stream/consumers';
import { connect } from 'node:tls';
import { describe, expect, test } from 'vitest';
import { socketGreeting, useChromium } from '../support/chromium.js';
import { freePort } from '../support/machine.js';
import { startWithProvider } from '../support/passmint.js';
import { needsProxy, PROXIES, startEchoApp, startProxy } from '../support/proxies.js';
import { PAGE, RULES, USERS } from './support.js';

const openPage = useChromium();

/** Sends a request line and headers exactly as they are. */
function rawResponse(port, target, host, headers = '') {
  const socket = connect({ port, host: '127.0.0.1', servername: 'lab.elsewhere.test', rejectUnauthorized: false });
  socket.write(`GET ${target} HTTP/1.1\r\nHost: ${host}\r\nConnection: close\r\n${headers}\r\n`);
  return text(socket);
}

const rawStatus = async (...request) => Number((await rawResponse(...request)).split(' ')[1]);

describe.each(PROXIES)('the sites file for %s', (name) => {
  needsProxy(name);

  async function start() {
    const port = await freePort();
    const [auth, wiki, lab] = ['auth.example', 'wiki.example', 'lab.elsewhere'].map(
      (host) => `https://${host}.test:${port}`,
    );
    const { app, provider } = await startWithProvider(
      { OAUTH2_BASE_URL: auth, OAUTH2_COOKIE_DOMAIN: 'example.test', JWT_ALGORITHM: 'ES256' },
      { mock: { users: [USERS[1]] } },
    );
    await app.admin('PUT', '/resources/mcp', { url: `${lab}/mcp`, scopes: 'read,write' });
    await app.admin('PUT', '/sites/wiki', { origins: wiki, rules: [{ path: '/open', public: true }] });
    await app.admin('PUT', '/sites/lab', {
      origins: lab,
      label: 'Lab',
      rules: [...RULES, { path: '/mcp', resource: 'mcp', scopes: ['write'] }],
    });
    const echo = await startEchoApp();
    const proxy = { layout: 'sites', port, replicas: [app.env().PORT], appPort: echo.port, trustsVisitors: true };
    const { agent } = await startProxy(name, proxy);
    return { app, provider, agent, port, wiki, lab };
  }

  test('takes Chromium across two unrelated domains with one login and one logout', { timeout: 120_000 }, async () => {
    const { provider, wiki, lab } = await start();
    const page = await openPage({ ignoreHTTPSErrors: true });
    const userAt = async (url) => (await (await page.goto(url)).json()).headers['x-auth-request-user'] || undefined;
    const fetched = (path, init) => page.evaluate(async (args) => (await fetch(...args)).status, [path, init]);

    expect(await userAt(`${lab}/public/a`)).toBeUndefined();
    expect([await userAt(`${lab}/pages/1?a=b%26c`), page.url()]).toEqual(['kim', `${lab}/pages/1?a=b%26c`]);
    expect([await fetched('/pages/1', { method: 'POST' }), await fetched('/pages/1', { method: 'DELETE' })]).toEqual([
      200, 403,
    ]);
    expect(await socketGreeting(page)).toBe('kim');
    expect(await userAt(wiki)).toBe('kim');

    expect((await page.goto(`${lab}/admin`)).status()).toBe(403);
    expect(await page.locator('main').innerText()).toMatch(/No access to Lab.*signed in as kim/s);
    await page.getByRole('link', { name: 'Sign out' }).click();
    await page.getByRole('heading', { name: 'You are signed out' }).waitFor();
    for (const url of [`${wiki}/open`, `${lab}/public`]) {
      await page.goto(url);
      expect(await fetched('/')).toBe(401);
    }
    expect(provider.requests.filter(({ url }) => String(url).includes('/authorize'))).toHaveLength(1);
  });

  test('holds requests that no browser sends to the same rules', async () => {
    const { app, agent, port, wiki, lab } = await start();
    const forged = {
      'x-auth-request-user': 'forged',
      x_auth_request_user: 'forged',
      'x-auth-request-client': 'forged',
    };
    expect((await agent().send(`${lab}/public`, { headers: forged })).text).not.toContain('forged');
    const posing = { 'x-original-url': `${lab}/public`, 'x-forwarded-uri': '/public', 'x-forwarded-method': 'GET' };
    expect((await agent().send(`${lab}/admin`, { headers: posing })).status).toBe(401);
    // A load balancer may pass on the visitor's own header, which here names a site where the path is public.
    const elsewhere = { 'x-forwarded-host': new URL(wiki).host };
    expect.soft((await agent().send(`${lab}/open`, { headers: elsewhere })).status).toBe(401);
    // Some apps route by these in place of the request's own host and path.
    const rerouting = { 'x-original-url': '/forged', 'x-rewrite-url': '/forged', forwarded: 'host=forged' };
    const rerouted = await agent().send(`${lab}/public`, { headers: { ...rerouting, 'x-forwarded-host': 'forged' } });
    expect.soft([rerouted.status, rerouted.text]).toEqual([200, expect.not.stringContaining('forged')]);

    const { host } = new URL(lab);
    for (const target of ['/public/../admin', '/public/..%2fadmin', '/public/..;/admin', '//admin', '/%61dmin'])
      expect([400, 401, 403], target).toContain(await rawStatus(port, target, host));
    expect(await rawStatus(port, `${lab}/open`, new URL(wiki).host)).toBe(401);

    const browser = agent();
    const link = `/r?src=https%3A%2F%2Fdocs.test%2F%3Fa%3D1&next=/x?y=1&state=${'(a:!t,b:1)'.repeat(200)}`;
    expect.soft((await browser.follow(lab + link, undefined, PAGE)).body?.url).toBe(link);
    for (const method of ['PROPFIND', 'REPORT', 'MKCALENDAR']) {
      const statuses = [];
      for (const who of [agent(), browser]) statuses.push((await who.send(lab, { method, body: '<a/>' })).status);
      expect.soft(statuses, method).toEqual([401, 200]);
    }
    const upload = await browser.send(lab, { body: 'x'.repeat(900_000), headers: { authorization: 'Basic YTpi' } });
    expect.soft(upload.body).toMatchObject({ bytes: 900_000, headers: { authorization: 'Basic YTpi' } });
    // A proxy drops the headers that Connection names, and must not drop the identity with them.
    const hopByHop = `Cookie: ${browser.jar.getCookieStringSync(lab)}\r\nConnection: X-Auth-Request-User\r\n`;
    expect.soft(await rawResponse(port, '/', host, hopByHop)).toMatch(/^HTTP\S+ 400|"x-auth-request-user":"kim"/);

    const client = { grant_types: 'client_credentials', resources: 'mcp:read,mcp:write' };
    const { secret: client_secret } = (await app.admin('PUT', '/clients/job', client)).body;
    async function callWith(scope) {
      const form = { grant_type: 'client_credentials', client_id: 'job', client_secret, scope };
      const bearer = scope && (await app.send('/oidc/token', { form })).body.access_token;
      const { status, headers, body } = await agent().send(`${lab}/mcp`, { bearer, json: {} });
      return [status, headers['www-authenticate'] ?? body.headers['x-auth-request-client']];
    }
    const challenge = `scope="write", resource_metadata="${app.url}/oidc/resources/mcp"`;
    expect(await callWith(undefined)).toEqual([401, `Bearer ${challenge}`]);
    expect(await callWith('read')).toEqual([403, `Bearer error="insufficient_scope", ${challenge}`]);
    expect(await callWith('write')).toEqual([200, 'job']);
    expect((await agent().send(`${app.url}/check/forwarded`)).status).toBe(404);
  });
});
