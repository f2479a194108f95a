import { expect, test } from 'vitest';
import { APP_ORIGIN, startWithGrants } from '../support/grants.js';

const OPEN = [
  ...['GET /token', 'POST /token', 'POST /refresh', 'GET /verify', 'POST /verify', 'POST /logout', 'GET /me'],
  ...['GET /info', 'GET /url', 'POST /providers/oauth2/refresh', 'POST /providers/oauth2/revoke', 'POST /revoke'],
  ...['POST /introspect', 'POST /device/code', 'GET /.well-known/jwks.json', 'GET /.well-known/openid-configuration'],
  'GET /.well-known/oauth-authorization-server',
];
const CLOSED = [
  ...['GET /login', 'GET /login/oauth2', 'GET /callback', 'POST /callback', 'GET /logout', 'GET /connect/oauth2'],
  ...['POST /disconnect/oauth2', 'GET /account', 'GET /console', 'GET /device', 'POST /device', 'GET /admin/users'],
  ...['POST /admin/users', 'DELETE /admin/users/ada', 'GET /forward', 'POST /backchannel-logout/oauth2'],
  ...['GET /admin/users?next=/auth/token', 'DELETE /token', 'GET /unknown'],
];

const corsHeaders = ({ headers }) =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => name.startsWith('access-control-')));

/** The answers to a route's preflight and to the request itself. */
async function ask(app, route, origin) {
  const [method, path] = route.split(' ');
  const preflight = {
    origin,
    'access-control-request-method': method,
    'access-control-request-headers': 'authorization',
  };
  return [
    await app.send(path, { method: 'OPTIONS', headers: preflight }),
    await app.send(path, { method, headers: { origin } }),
  ];
}

test('an allowed origin may call the token routes with credentials, and read their errors', async () => {
  const { app } = await startWithGrants();
  const allowed = { 'access-control-allow-origin': APP_ORIGIN, 'access-control-allow-credentials': 'true' };
  for (const route of OPEN) {
    const [preflight, answer] = await ask(app, route, APP_ORIGIN);
    expect(preflight.status, route).toBe(204);
    expect(corsHeaders(preflight), route).toMatchObject({
      ...allowed,
      'access-control-allow-methods': 'GET, POST',
      'access-control-allow-headers': expect.stringContaining('authorization, content-type'),
    });
    expect(corsHeaders(answer), route).toEqual(allowed);
    expect(answer.headers.vary, route).toBe('Origin');
  }
});

test('login, account and admin routes have no CORS, even for an allowed origin', async () => {
  const { app } = await startWithGrants();
  for (const route of CLOSED) expect((await ask(app, route, APP_ORIGIN)).map(corsHeaders), route).toEqual([{}, {}]);
});

test("only exact origins count: those listed and the frontend's, and no wildcard", async () => {
  const { app } = await startWithGrants({
    OAUTH2_ALLOWED_ORIGINS: `${APP_ORIGIN},https://*.example.net`,
    OAUTH2_FRONTEND_URL: 'https://www.example.org/home',
  });
  for (const [origin, isAllowed] of [
    ['https://www.example.org', true],
    ['http://app.example.org', false],
    [`${APP_ORIGIN}:8443`, false],
    [`${APP_ORIGIN}.other.test`, false],
    ['https://sub.app.example.org', false],
    ['https://docs.example.net', false],
    ['https://*.example.net', false],
    ['null', false],
  ]) {
    for (const { headers } of await ask(app, 'GET /token', origin))
      expect(headers['access-control-allow-origin'], origin).toBe(isAllowed ? origin : undefined);
  }
});
