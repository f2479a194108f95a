// Walks the OpenAPI document, so that a new route is held to these rules without anyone remembering to add it.
import { expect, test } from 'vitest';
import { buildApp } from '../../src/server/app.js';
import { ADMIN_TOKEN } from '../support/client.js';
import { onBothDatabases } from '../support/databases.js';
import { CLIENT_SECRET, callbackOf, oidcEnv } from '../support/oidc.js';
import { startWithProvider } from '../support/passmint.js';

/** Routes that need no credential, or that take theirs in the request's fields. */
const OPEN = [
  // These refuse by the rules of a site, which test/sites covers.
  ...['forwarded', 'nginx', 'nginx/{site}', 'signin', 'envoy/{*}'].map((path) => `GET /check/${path}`),
  'GET /handoff',
  ...['waiting', 'test-login', 'test-login/done'].map((path) => `GET /${path}`),
  ...['GET /.well-known/oauth-authorization-server', 'GET /signed-out', 'GET /saml/{id}/metadata'],
  ...['healthz', 'readyz', 'openapi.json', '.well-known/jwks.json', '.well-known/openid-configuration'].map(
    (path) => `GET /${path}`,
  ),
  ...['info', 'error', 'login', 'login/{id}', 'callback', 'callback/{id}', 'logout', 'url', 'console/enter'].map(
    (path) => `GET /${path}`,
  ),
  ...['callback', 'callback/{id}', 'logout', 'token', 'refresh', 'verify', 'introspect', 'revoke'].map(
    (path) => `POST /${path}`,
  ),
  ...['device/code', 'backchannel-logout/{id}'].map((path) => `POST /${path}`),
  ...['.well-known/openid-configuration', 'jwks', 'resources/{id}'].map((path) => `GET /oidc/${path}`),
  ...['authorize', 'resume', 'userinfo', 'logout'].map((path) => `GET /oidc/${path}`),
  ...['authorize', 'token', 'userinfo', 'introspect', 'revoke', 'device', 'register', 'logout', 'logout/confirm'].map(
    (path) => `POST /oidc/${path}`,
  ),
];

async function start(database) {
  const users = [{ sub: 'root', groups: ['admins'] }, { sub: 'ada' }];
  const grant_types = 'authorization_code,refresh_token,device_code,client_credentials';
  const settings = {
    OAUTH2_ADMIN_GROUP: 'admins',
    OAUTH2_RATE_LIMIT: '0',
    OAUTH2_API_KEY: 'shared',
    OAUTH2_DEVICE_CLIENTS: 'cli',
    // These have the id that stands in every path.
    ...oidcEnv(
      { oauth2: { grant_types, resources: 'oauth2:read' } },
      { oauth2: { url: 'https://api.test', scopes: 'read' } },
    ),
    OIDC_REGISTRATION_REDIRECTS: 'loopback',
    OAUTH2_SITES: 'oauth2',
    OAUTH2_SITE_OAUTH2_ORIGINS: 'https://site.test',
  };
  const { app } = await startWithProvider(
    { ...settings, OAUTH2_ALLOWED_ORIGINS: 'https://app.test' },
    { mock: { users }, database },
  );
  const { paths } = (await app.send('/openapi.json')).body;
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      name: `${method.toUpperCase()} ${path.replace('/auth', '')}`,
      method: method.toUpperCase(),
      operation,
      path: (id = 'oauth2') => path.replace('/auth', '').replace(/\{\w+\}/g, id),
      takes: (operation.security ?? []).flatMap(Object.keys),
    })),
  );
  async function cookiesOf(login_hint) {
    const { browser, token } = await app.login({ login_hint });
    return {
      token,
      all: browser.jar.getCookieStringSync(`${app.url}/x`),
      seenByApps: browser.jar.getCookieStringSync(`${app.base}/`),
    };
  }
  return { app, routes, cookiesOf };
}

const isRefusal = (app, { status, location = '', body }) =>
  [401, 403].includes(status) || location.startsWith(`${app.url}/login?next=`) || body?.valid === false;

test('the document lists every route, and only the known ones are open', async () => {
  const { app, routes } = await start();
  expect(
    routes
      .filter(({ takes }) => takes.length === 0)
      .map(({ name }) => name)
      .sort(),
  ).toEqual(OPEN.toSorted());

  const copy = buildApp(app.service());
  const registered = [];
  copy.addHook('onRoute', ({ method, url }) =>
    registered.push(...[method].flat().map((one) => `${one} ${url.replace(/:(\w+)/g, '{$1}')}`)),
  );
  await copy.ready();
  await copy.close();
  const listed = new Set(routes.map(({ name }) => name.replace(' ', ' /auth')));
  const unlisted = registered.filter(
    (name) =>
      !listed.has(name.replace(/\/$/, '')) &&
      !listed.has(name) &&
      !/^(HEAD|OPTIONS) |\/forward$|\/check\/|\/assets\//.test(name),
  );
  expect(unlisted.sort()).toEqual([
    'GET /',
    'GET /.well-known/oauth-authorization-server/auth',
    'GET /.well-known/oauth-authorization-server/auth/oidc',
    'GET /login',
  ]);
});

test('every protected route refuses a request without the right credential', async () => {
  const { app, routes, cookiesOf } = await start();
  const [root, ada] = [await cookiesOf('root'), await cookiesOf('ada')];
  for (const { name, method, path, takes } of routes.filter((route) => route.takes.length > 0)) {
    const attempts = {
      nothing: {},
      'a wrong token': { authorization: 'Bearer wrong' },
      'a wrong cookie': { cookie: 'passmint_session=a.b; auth_token=a.b.c; passmint_gate=a.b' },
    };
    if (!takes.includes('jwt')) attempts["an admin's JWT"] = { authorization: `Bearer ${root.token}` };
    if (!takes.includes('jwtCookie')) attempts['the cookies that apps see'] = { cookie: root.seenByApps };
    if (!takes.includes('adminToken')) attempts['the admin token'] = { authorization: `Bearer ${ADMIN_TOKEN}` };
    if (/ \/(admin|console)/.test(name)) attempts["a plain user's session"] = { cookie: ada.all };
    for (const [what, headers] of Object.entries(attempts)) {
      const answer = await app.send(path(), { method, headers });
      expect(isRefusal(app, answer), `${name} with ${what}: ${answer.status}`).toBe(true);
    }
  }
});

test('every change that rests on a cookie refuses a request from another site', async () => {
  const { app, routes, cookiesOf } = await start();
  const { all: cookie, token } = await cookiesOf('root');
  const changes = routes.filter(
    ({ name, method, takes }) =>
      method !== 'GET' && (takes.includes('session') || /^POST \/(logout|refresh|oidc\/logout\/confirm)$/.test(name)),
  );
  expect(changes.length).toBeGreaterThan(20);
  for (const { name, method, path } of changes) {
    const sites = [
      { origin: 'https://other.test' },
      { origin: 'null' },
      { referer: 'https://other.test/x' },
      { 'sec-fetch-site': 'cross-site' },
      { 'sec-fetch-site': 'same-site' },
    ];
    if (/ \/(admin|console|account|device)/.test(name)) sites.push({ origin: 'https://app.test' });
    for (const site of sites) {
      const { body } = await app.send(path(), { method, headers: { cookie, ...site } });
      expect(body?.error, `${name} with ${JSON.stringify(site)}`).toBe('cross_site_request');
    }
  }
  expect(await app.verify(token)).toBe(200);
});

const ODD_VALUES = [
  '',
  ' ',
  '\0',
  '\ud800',
  '\r\nx: y',
  '%',
  '__proto__',
  'é'.repeat(1500),
  -1,
  1e308,
  true,
  null,
  [],
  [[]],
  ['a', 'b'],
  {},
  { toString: 1 },
];
const JSON_TYPE = { 'content-type': 'application/json' };
const ODD_BODIES = [
  ...['{', '[]', 'null', '"x"', '{"__proto__":{"x":1}}', `${'{"a":'.repeat(99)}1${'}'.repeat(99)}`].map((body) => ({
    body,
    headers: JSON_TYPE,
  })),
  { body: Buffer.from([0x7b, 0xff, 0xfe]), headers: JSON_TYPE },
  { body: 'a=%ff&b=%&__proto__=1&constructor=2', headers: { 'content-type': 'application/x-www-form-urlencoded' } },
  { body: 'x', headers: { 'content-type': 'text/xml' } },
  { body: 'x', headers: { 'content-type': ';;' } },
  { body: 'x' },
];

const CLIENT = { client_id: 'oauth2', client_secret: CLIENT_SECRET };
/** Requests that succeed, so that an odd value in one field is read by the code behind the first checks. */
const VALID = {
  'POST /oidc/authorize': { ...CLIENT, redirect_uri: callbackOf('oauth2'), response_type: 'code' },
  'POST /oidc/token': { ...CLIENT, grant_type: 'client_credentials' },
  'POST /oidc/device': CLIENT,
  'POST /oidc/revoke': { ...CLIENT, token: 'x' },
  'POST /oidc/logout': CLIENT,
  'POST /oidc/register': { redirect_uris: ['http://localhost/callback'] },
  'POST /admin/clients/{id}/explain': { user: 'ada' },
};

function* malformedRequests({ name: route, method, path, operation }) {
  const hasBody = method !== 'GET';
  const queryNames = (operation.parameters ?? [])
    .filter((parameter) => parameter.in === 'query')
    .map(({ name }) => name);
  const bodyNames = Object.keys(Object.values(operation.requestBody?.content ?? {})[0]?.schema.properties ?? {});
  const all = (names, value) => Object.fromEntries(names.map((name) => [name, value]));
  const plausible = VALID[route] ?? all(bodyNames.slice(0, 2), 'x');

  if (path('x') !== path())
    for (const id of ['%00', '%ff', '%2F..', '__proto__', '%0d%0a', 'x'.repeat(3000)]) yield [path(id)];
  yield [`${path()}?%ff=%&${[...queryNames, ...queryNames].join('=1&')}`];
  yield [
    path(),
    {
      headers: {
        'x-forwarded-for': '\xff, ,',
        'x-original-url': 'http://[',
        origin: '://',
        'user-agent': '\xe9'.repeat(999),
      },
    },
  ];
  for (const value of ODD_VALUES) {
    if (typeof value === 'string' && queryNames.length > 0)
      yield [`${path()}?${new URLSearchParams(all(queryNames, value.slice(0, 500)))}`];
    if (!hasBody) continue;
    yield [path(), { json: all(bodyNames, value) }];
    // One wrong field among plausible ones gets further than all at once.
    if (bodyNames.length < 20) for (const name of bodyNames) yield [path(), { json: { ...plausible, [name]: value } }];
  }
  if (hasBody) for (const options of ODD_BODIES) yield [path(), options];
}

onBothDatabases('malformed input', (database) => {
  test('never gives a 500, on any route', { timeout: 300_000 }, async () => {
    const { app, routes, cookiesOf } = await start(database);
    await cookiesOf('ada');
    for (const [name, json] of Object.entries(VALID)) {
      const { path } = routes.find((route) => route.name === name);
      expect((await app.send(path(), { json, bearer: ADMIN_TOKEN })).status, name).toBeLessThan(400);
    }
    for (const route of routes) {
      // A fresh session for each, since some routes end it.
      const { all: cookie } = await cookiesOf('root');
      for (const [path, options] of malformedRequests(route)) {
        const { status } = await app.send(path, {
          method: route.method,
          ...options,
          headers: { cookie, ...options?.headers },
        });
        expect(status, `${route.method} ${path.slice(0, 99)} ${JSON.stringify(options)?.slice(0, 200)}`).toBeLessThan(
          500,
        );
      }
    }
    expect(app.logs.filter(({ level }) => level >= 50)).toEqual([]);
  });
});
