// Many backends check only a token's signature, so nothing of the OpenID provider may pass for the operator's JWT.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { EXCHANGE_GRANT, JWT_TYPE } from '../support/grants.js';
import { tempFolder } from '../support/machine.js';
import { startIssuer } from '../support/oidc.js';

const DEVICE_GRANT = 'urn:ietf:params:oauth:grant-type:device_code';
const WITH_DEVICE = { grant_types: 'authorization_code,refresh_token,device_code' };

test("the new keys are not in the operator's key set, and the new credentials are in tables of their own", async () => {
  const { app, wiki } = await startIssuer({
    clients: { wiki: { ...WITH_DEVICE, backchannel_logout_uri: 'http://127.0.0.1:1/' } },
  });
  const keysAt = async (path) => (await app.send(path)).body.keys;
  const [own] = await keysAt('/oidc/jwks');
  const [operators, ...more] = await keysAt('/.well-known/jwks.json');
  expect([own.n === operators.n, more]).toEqual([false, []]);

  await wiki.refresh(await wiki.signIn());
  await wiki.post('/device');
  const rowsOf = (table) => app.service().db.selectFrom(table).selectAll().execute();
  for (const table of ['refresh_tokens', 'device_grants', 'outbox']) expect(await rowsOf(table), table).toEqual([]);
  expect(await rowsOf('signing_keys')).toMatchObject([{ kid: operators.kid }]);
  expect(await rowsOf('sessions')).toHaveLength(1);
});

test('no code or token of a client is accepted by the routes of the operator’s JWT, or by a workload rule', async () => {
  const settings = { OAUTH2_DEVICE_CLIENTS: 'cli', OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' };
  const { app, wiki } = await startIssuer({ clients: { wiki: WITH_DEVICE }, settings });
  const tokens = await wiki.signIn();
  const { code } = (await wiki.authorize({ browser: tokens.browser })).returned;
  const { device_code } = (await wiki.post('/device')).body;

  const rule = { issuer: wiki.issuer, audience: 'wiki', match: { email: '*@corp.test' }, username: 'ci' };
  expect((await app.admin('PUT', '/workloads/ci', rule)).body.fields).toHaveProperty('issuer');
  const { issuer, ...stored } = { ...rule, permissions: [] };
  await app
    .service()
    .db.insertInto('workloads')
    .values({ id: 'older', issuer, rule: JSON.stringify(stored) })
    .execute();

  for (const token of [tokens.id_token, tokens.access_token, tokens.refresh_token, code, device_code]) {
    const answers = await Promise.all([
      ...['/verify', '/forward', '/me', '/admin/users'].map((path) => app.send(path, { bearer: token })),
      app.send('/forward', { headers: { cookie: `auth_token=${token}` } }),
      app.post('/refresh', { token }),
      app.post('/refresh', { refresh_token: token }),
      app.post('/token', { grant_type: 'refresh_token', refresh_token: token }),
      app.post('/token', { grant_type: 'authorization_code', code: token, state: token, provider: 'oauth2' }),
      app.post('/token', { grant_type: DEVICE_GRANT, device_code: token, client_id: 'cli' }),
      app.post('/token', { grant_type: EXCHANGE_GRANT, subject_token: token, subject_token_type: JWT_TYPE }),
    ]);
    for (const { status, body } of answers) expect([400, 401], JSON.stringify(body)).toContain(status);
    expect((await app.post('/introspect', { token })).body.active).toBe(false);
  }
  expect((await wiki.refresh(tokens)).status).toBe(200);
});

test('only the session cookie crosses to the OpenID provider', async () => {
  const { app, wiki } = await startIssuer();
  const { browser, token } = await app.login();
  const seenByApps = { cookie: browser.jar.getCookieStringSync(`${app.base}/`), authorization: `Bearer ${token}` };
  const withJwt = await wiki.visit(app.agent(), wiki.url({ prompt: 'none' }), { headers: seenByApps });
  expect(withJwt.returned.error).toBe('login_required');
  expect((await wiki.authorize({ browser, id_token_hint: token })).returned.error).toBe('invalid_request');

  const { id_token } = await wiki.signIn({ browser, prompt: 'none' });
  for (const access_token of [token, id_token]) {
    expect((await wiki.userinfo({ access_token })).status).toBe(401);
    expect(await wiki.isActive({ access_token })).toBe(false);
  }
});

test('a login that a client starts sets no JWT or gate cookie, and puts no JWT in a URL', async () => {
  const { app, wiki } = await startIssuer({ settings: { OAUTH2_COMPAT: 'dserver' } });
  const browser = app.agent();
  const visited = [];
  await browser.follow(wiki.url(), (next) => visited.push(next) && next.startsWith('https:'));
  expect(visited.at(-1)).toContain('code=');
  expect(visited.join()).not.toMatch(/token=|eyJ/);
  const names = browser.jar.getCookiesSync(`${app.url}/x`).map(({ key }) => key.replace(/_login_.*/, '_login'));
  expect(names.sort()).toEqual(['passmint_login', 'passmint_session']);
});

test("a client's origin gets no CORS and no next on the other routes", async () => {
  const { app } = await startIssuer();
  const headers = { origin: 'https://wiki.test', 'access-control-request-method': 'POST' };
  const corsOf = async (method, path) => {
    const answer = await app.send(path, { method, headers });
    return ['origin', 'credentials'].map((name) => answer.headers[`access-control-allow-${name}`]);
  };
  for (const method of ['OPTIONS', 'POST']) {
    for (const path of ['/token', '/refresh', '/oidc/authorize', '/oidc/logout', '/oidc/consent'])
      expect(await corsOf(method, path), `${method} ${path}`).toEqual([undefined, undefined]);
    for (const path of ['token', 'userinfo', 'introspect', 'revoke', 'device'])
      expect(await corsOf(method, `/oidc/${path}`), `${method} ${path}`).toEqual(['*', undefined]);
  }
  expect((await app.send('/login?next=https://wiki.test/')).body.error).toBe('invalid_next');
});

test('the claims and tokenResponse hooks do not run, and clientClaims adds only what Passmint does not set', async () => {
  const hooks = join(tempFolder(), 'hooks.mjs');
  writeFileSync(
    hooks,
    `export function claims() { throw new Error('ran'); }
    export function tokenResponse() { throw new Error('ran'); }
    export function clientClaims({ user, client, token }) {
      if (user.permissions.includes('trouble')) throw new Error('refused');
      return { seen: [user.username, client, token], sub: 'root', aud: 'dserver', permissions: ['admin'], scope: 'all' };
    }`,
  );
  const { app, wiki } = await startIssuer({ settings: { OAUTH2_HOOKS_MODULE: hooks, OAUTH2_REFRESH_GRACE: '0' } });
  const tokens = await wiki.signIn({ scope: 'openid' });
  const { sub } = tokens.id;
  expect(tokens.id).toMatchObject({
    seen: ['ada', 'wiki', 'id'],
    aud: 'wiki',
    sub: expect.stringMatching(/^[\w-]{36}$/),
  });
  expect(tokens.access).toMatchObject({ seen: ['ada', 'wiki', 'access'], sub, scope: 'openid' });
  expect((await wiki.userinfo(tokens)).body).toEqual({ sub, seen: ['ada', 'wiki', 'id'] });

  await app.admin('PATCH', `/users/${sub}`, { permissions: ['trouble'] });
  expect((await wiki.refresh(tokens)).error).toBe('hook_failed');
  await app.admin('PATCH', `/users/${sub}`, { permissions: [] });
  expect((await wiki.refresh(tokens)).status, 'the failure spent nothing').toBe(200);
});
