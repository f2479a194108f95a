import cookie from '@fastify/cookie';
import cors from '@fastify/cors';
import formbody from '@fastify/formbody';
import helmet from '@fastify/helmet';
import rateLimit from '@fastify/rate-limit';
import session from '@fastify/session';
import Fastify from 'fastify';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createLog } from '../../src/base/log.js';
import passmint from '../../src/index.js';
import { checkOf } from '../sites/support.js';
import { call, createAgent } from '../support/agent.js';
import { clientFor } from '../support/client.js';
import { APP_ORIGIN, appLogin, GRANT_SETTINGS, outcome } from '../support/grants.js';
import { ROOT, tempFolder } from '../support/machine.js';
import { oidcClient, oidcEnv } from '../support/oidc.js';
import { baseEnv, startProvider } from '../support/passmint.js';
import { launch } from '../support/processes.js';

const STRANGER = 'https://stranger.example.org';

async function ownPlugins(host) {
  await host.register(cookie, { secret: 'the-secret-of-the-host-app' });
  await host.register(formbody);
  await host.register(cors, { origin: true, credentials: true });
  await host.register(helmet);
  await host.register(rateLimit, { global: false });
}

async function startHost({ before, after } = {}) {
  const provider = await startProvider();
  const env = { ...(await baseEnv()), ...provider.env, ...GRANT_SETTINGS, ...oidcEnv({ wiki: {} }) };
  const hostLog = [];
  const host = Fastify({ logger: { stream: { write: (line) => hostLog.push(line) } } });
  onTestFinished(() => host.close());

  await before?.(host);
  await host.register(passmint, { env, cwd: tempFolder(), keyFiles: [], log: createLog('silent') });
  await after?.(host);
  const body = { type: 'object', required: ['title'], properties: { title: { type: 'string' } } };
  host.post('/authors', { schema: { body } }, (request) => request.body);
  host.post('/notes', (request) => ({ text: request.body }));
  await host.listen({ host: '127.0.0.1', port: Number(env.PORT) });
  return { app: clientFor(env.OAUTH2_BASE_URL), host, hostLog };
}

describe.each([
  ['no plugins', {}],
  ['its own cookie, formbody, cors, helmet and rate-limit', { before: ownPlugins }],
  ['the same, registered later', { after: ownPlugins }],
])('in a host app with %s', (_, setUp) => {
  test('logins, tokens, pages and the admin API work', async () => {
    const { app } = await startHost(setUp);
    const { browser, token, answer } = await app.login();
    expect(answer.setCookies.map((line) => line.split('=')[0]).sort()).toEqual([
      'auth_token',
      'passmint_gate',
      'passmint_session',
    ]);
    for (const path of ['/token', '/forward', '/account', '/openapi.json'])
      expect((await browser.send(app.url + path)).status, path).toBe(200);
    expect((await app.send('/verify', { form: { token: (await appLogin(app)).token } })).status).toBe(200);
    expect((await app.admin('GET', '/users')).body.items).toHaveLength(1);
    expect(outcome(await app.send('/unknown'))).toBe('404 not_found');

    await browser.send(`${app.url}/logout`, { form: {} });
    expect(await app.verify(token)).toBe(401);
  });

  test("the OpenID provider and a site's hand-off work", async () => {
    const { app } = await startHost(setUp);
    const lab = 'https://lab.example.net';
    await app.admin('PUT', '/sites/lab', { origins: [lab] });
    const viaProxy = checkOf(app);
    const browser = createAgent({ transport: (url, options) => (url.startsWith(lab) ? viaProxy : call)(url, options) });
    const page = await browser.follow(lab, undefined, { headers: { accept: 'text/html' } });
    expect(page.headers['x-auth-request-user']).toBe('ada');

    const wiki = oidcClient(app, 'wiki');
    const tokens = await wiki.signIn({ browser });
    expect((await wiki.userinfo(tokens)).body.preferred_username).toBe('ada');
    const { headers } = await app.send('/oidc/jwks', { headers: { origin: STRANGER } });
    expect([headers['access-control-allow-origin'], headers['access-control-allow-credentials']]).toEqual([
      '*',
      undefined,
    ]);

    await browser.send(`${app.url}/logout`);
    expect([(await browser.send(lab)).status, await wiki.isActive(tokens)]).toEqual([401, false]);
  });

  test("Passmint's routes keep their own CORS", async () => {
    const { app } = await startHost(setUp);
    for (const [path, origin, expected] of [
      ['/token', APP_ORIGIN, APP_ORIGIN],
      ['/token', STRANGER],
      ['/admin/users', STRANGER],
      ['/account', STRANGER],
      ['/forward', STRANGER],
    ]) {
      for (const method of ['GET', 'OPTIONS']) {
        const { headers } = await app.send(path, {
          method,
          headers: { origin, 'access-control-request-method': 'GET' },
        });
        expect(headers['access-control-allow-origin'], `${method} ${path}`).toBe(expected);
      }
    }
  });

  test("the host's routes, errors and log stay its own", async () => {
    const { app, hostLog } = await startHost(setUp);
    const hasCors = Object.keys(setUp).length > 0;
    const { authorization } = await app.login();
    await app.send('/unknown?code=secret');
    const send = (path, options) => call(app.base + path, options);

    const saved = await send('/authors', { json: { title: 'Notes' }, headers: { origin: STRANGER } });
    expect(saved).toMatchObject({ body: { title: 'Notes' }, setCookies: [] });
    expect(saved.headers['cache-control']).toBeUndefined();
    expect(saved.headers['access-control-allow-origin']).toBe(hasCors ? STRANGER : undefined);
    const preflight = { origin: STRANGER, 'access-control-request-method': 'POST' };
    expect((await send('/authors', { method: 'OPTIONS', headers: preflight })).status).toBe(hasCors ? 204 : 404);
    expect((await send('/authors', { json: {} })).body.code).toBe('FST_ERR_VALIDATION');
    expect((await send('/notes', { body: 'plain', headers: { 'content-type': 'text/plain' } })).body.text).toBe(
      'plain',
    );
    expect((await send('/')).body).toMatchObject({ error: 'Not Found' });

    expect(hostLog.join()).toContain('/authors');
    for (const text of ['/auth/', authorization.get('state')]) expect(hostLog.join()).not.toContain(text);
  });
});

test.each([
  [{ env: { JWT_ALGORITHM: 'HS256' } }, 'JWT_ALGORITHM'],
  [{ env: {}, prefix: '/sso' }, 'OAUTH2_ROUTE_PREFIX'],
])("the options %j stop the host's start, and the error names %s", async (options, name) => {
  const starting = Fastify()
    .register(passmint, { ...options, cwd: tempFolder(), keyFiles: [] })
    .ready();
  await expect(starting).rejects.toMatchObject({ code: 'invalid_config', message: expect.stringContaining(name) });
});

test("a host's own sessions work in a scope beside Passmint, and above it are refused with that advice", async () => {
  const options = { secret: 'the-secret-of-the-host-app-0123456789', cookie: { secure: false } };
  async function site(scope) {
    await scope.register(cookie).register(session, options);
    scope.get('/visits', (request) => {
      request.session.visits = (request.session.visits ?? 0) + 1;
      return { visits: request.session.visits };
    });
  }
  const { app } = await startHost({ before: (host) => host.register(site) });
  const browser = app.agent();
  await browser.send(`${app.base}/visits`);
  await app.login({ browser });
  expect((await browser.send(`${app.base}/visits`)).body).toEqual({ visits: 2 });
  expect((await browser.send(`${app.url}/token`)).status).toBe(200);

  await expect(startHost({ before: site })).rejects.toThrow('must be registered in a scope');
});

test('the built package exports the plugin, its errors and the mock, and lets its host exit', async () => {
  const script = `
    import session from '@fastify/session';
import Fastify from 'fastify';
    import * as main from 'passmint';
    import * as testing from 'passmint/testing';
    const provider = await testing.startMockProvider();
    const env = { ...provider.env, LOG_LEVEL: 'silent' };
    const host = Fastify().register(main.default, { env, cwd: process.env.FOLDER, keyFiles: [] });
    const { statusCode } = await host.inject('/auth/login');
    await Promise.all([host.close(), provider.close()]);
    console.log(JSON.stringify({ main: Object.keys(main), testing: Object.keys(testing), statusCode }));`;
  const options = { cwd: ROOT, env: { FOLDER: tempFolder() } };
  const { output, exited } = launch(process.execPath, ['--input-type=module', '--eval', script], options);

  expect(await exited, output.stderr).toBe(0);
  expect(JSON.parse(output.stdout)).toEqual({
    main: ['ERRORS', 'EVENT_TYPES', 'PassmintError', 'default', 'passmint'],
    testing: ['startMockProvider'],
    statusCode: 302,
  });
});
