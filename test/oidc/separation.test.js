// Many backends check only a token's signature, so nothing of the OpenID provider may pass for the operator's JWT.
// test/security/every-credential.test.js shows each credential at each route.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exchange } from '../support/grants.js';
import { tempFolder } from '../support/machine.js';
import { startIssuer } from '../support/oidc.js';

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

test('no workload rule accepts a token of the OpenID provider, not even one that was stored before it existed', async () => {
  const { app, wiki } = await startIssuer({ settings: { OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' } });
  const rule = { issuer: wiki.issuer, audience: 'wiki', match: { email: '*@corp.test' }, username: 'ci' };
  expect((await app.admin('PUT', '/workloads/ci', rule)).body.fields).toHaveProperty('issuer');
  const { issuer, ...stored } = { ...rule, permissions: [] };
  await app
    .service()
    .db.insertInto('workloads')
    .values({ id: 'older', issuer, rule: JSON.stringify(stored) })
    .execute();
  expect((await exchange(app, (await wiki.signIn()).id_token)).status).toBe(400);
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

test('nor does a login for the device page, once a client has the device grant', async () => {
  const { app } = await startIssuer();
  async function cookiesAfterLogin(next) {
    const browser = app.agent();
    await browser.follow(`${app.url}/login?${new URLSearchParams({ next: app.url + next })}`);
    return ['passmint_session', 'auth_token', 'passmint_gate'].filter((name) => browser.cookie(`${app.url}/x`, name));
  }
  expect(await cookiesAfterLogin('/device')).toHaveLength(3);
  await app.admin('PUT', '/clients/tv', { public: true, grant_types: 'device_code' });
  for (const next of ['/device', '/device?user_code=BCDF-GHJK'])
    expect(await cookiesAfterLogin(next), next).toEqual(['passmint_session']);
  expect(await cookiesAfterLogin('/account')).toHaveLength(3);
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
