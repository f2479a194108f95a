// How long a grant lasts, and what ends it.

import { randomUUID } from 'node:crypto';
import { decodeJwt } from 'jose';
import { describe, expect, test } from 'vitest';
import { sweepExpired } from '../../src/server/upkeep.js';
import { maintainKeys, rotateKeys } from '../../src/tokens/rotation.js';
import { needsPostgres, onBothDatabases, rowsOf } from '../support/databases.js';
import { LOGOUT_EVENT } from '../support/grants.js';
import { freePort } from '../support/machine.js';
import { callbackOf, oidcClient, startIssuer, startReceiver } from '../support/oidc.js';
import { startPassmint } from '../support/passmint.js';

const [HOUR, DAY] = [3600_000, 86_400_000];
const OFFLINE = { scope: 'openid offline_access' };

/** Whether the access token and the refresh token still work. The refresh token in `tokens` is kept current. */
async function works(client, tokens) {
  const [isActive, { status }] = [await client.isActive(tokens), await client.userinfo(tokens)];
  const { refresh_token } = await client.refresh(tokens);
  tokens.refresh_token = refresh_token ?? tokens.refresh_token;
  expect([status === 200, refresh_token !== undefined], 'userinfo and refresh agree with introspection').toEqual([
    isActive,
    isActive,
  ]);
  return isActive;
}

/** A client that may work offline, and is told of logouts. `told` waits for the queue and gives the sids that are new. */
async function startWithReceiver(options) {
  const receiver = await startReceiver();
  const wiki = { scopes: 'openid,offline_access', backchannel_logout_uri: receiver.url };
  const started = await startIssuer({ clients: { wiki }, ...options });
  async function told() {
    await expect.poll(() => rowsOf(started.app, 'oidc_logouts')).toEqual([]);
    return receiver.requests.splice(0).map(({ logout_token }) => decodeJwt(logout_token).sid);
  }
  return { ...started, receiver, told };
}

onBothDatabases('a grant', (database) => {
  test('rotates its refresh token, with a grace period after which a repeat ends it', async () => {
    const { app, wiki } = await startIssuer({ database });
    const first = await wiki.signIn();
    const answers = await Promise.all([1, 2, 3].map(() => wiki.refresh(first)));
    expect(new Set(answers.map(({ status, refresh_token }) => `${status} ${refresh_token}`)).size).toBe(1);
    expect(answers[0].refresh_token).not.toBe(first.refresh_token);
    const latest = { ...answers[0] };
    for (let round = 0; round < 3; round++) {
      app.advance(11_000);
      expect(await works(wiki, latest)).toBe(true);
    }
    expect(await rowsOf(app, 'oidc_refresh_tokens'), 'used ones are forgotten').toHaveLength(2);
    const madeUp = first.refresh_token.replace(/[\w-]{43}(?=\.[\w-]{43}$)/, 'x'.repeat(43));
    expect([(await wiki.refresh({ refresh_token: madeUp })).error, await wiki.isActive(latest)]).toEqual([
      'invalid_grant',
      true,
    ]);

    expect((await wiki.refresh(first)).error).toBe('invalid_grant');
    expect(await works(wiki, latest)).toBe(false);
    expect(await app.events('token.reuse_detected')).toMatchObject([{ data: { client: 'wiki' } }]);

    const other = await wiki.signIn({ browser: first.browser, prompt: 'none' });
    await wiki.post('/revoke', { token: other.refresh_token });
    expect(await works(wiki, other)).toBe(false);
    await app.restart();
    expect(await wiki.isActive(other)).toBe(false);
  });

  test("passes to the same user's new session, and ends with the browser's logout or another user's login", async () => {
    const { app, wiki, told } = await startWithReceiver({ database });
    const [tokens, elsewhere] = [await wiki.signIn(), await wiki.signIn()];
    const { browser } = tokens;
    const offline = await wiki.signIn({ browser, ...OFFLINE });
    const again = await wiki.signIn({ browser, prompt: 'login' });
    expect([again.id.sid, await works(wiki, tokens), await told()]).toEqual([tokens.id.sid, true, []]);

    const { code } = (await wiki.authorize({ browser })).returned;
    await browser.send(`${app.url}/logout`);
    expect([await works(wiki, tokens), await works(wiki, again), await told()]).toEqual([
      false,
      false,
      [tokens.id.sid],
    ]);
    expect((await wiki.redeem(code)).error).toBe('invalid_grant');
    expect([await works(wiki, offline), await works(wiki, elsewhere)]).toEqual([true, true]);

    const later = await wiki.signIn({ browser });
    expect(later.id.sid).not.toBe(tokens.id.sid);
    await app.login({ browser, login_hint: 'bob' });
    expect([await works(wiki, later), await told()]).toEqual([false, [later.id.sid]]);

    await elsewhere.browser.send(`${app.url}/logout`, { form: { all: 'true' } });
    expect([await works(wiki, offline), (await told()).sort()]).toEqual([
      false,
      [offline.id.sid, elsewhere.id.sid].sort(),
    ]);
  });

  test("ends with the provider's back-channel logout, even after its session has", async () => {
    let sid = 'first';
    const mock = { idTokenClaims: (claims) => ({ ...claims, sid }) };
    const { app, wiki, provider, told } = await startWithReceiver({ database, mock });
    const offline = await wiki.signIn(OFFLINE);
    await offline.browser.send(`${app.url}/logout`);
    sid = 'second';
    const other = await wiki.signIn();
    sid = undefined;
    const unnamed = await wiki.signIn(OFFLINE);
    await unnamed.browser.send(`${app.url}/logout`);

    const registered = {
      iss: provider.issuer,
      aud: provider.clientId,
      iat: Math.floor(Date.now() / 1000),
      jti: 'once',
    };
    const logout_token = await provider.sign({
      ...registered,
      sub: 'ada',
      sid: 'first',
      events: { [LOGOUT_EVENT]: {} },
    });
    expect((await app.post('/backchannel-logout/oauth2', { logout_token })).status).toBe(200);
    expect([await works(wiki, offline), await works(wiki, unnamed), await works(wiki, other)]).toEqual([
      false,
      false,
      true,
    ]);
    expect((await told()).sort()).toEqual([offline.id.sid, unnamed.id.sid].sort());
  });

  test('ends for good when its client, resource or user is turned off, and is exported and deleted with its user', async () => {
    const { app } = await startIssuer({ database, clients: {} });
    await app.admin('PUT', '/resources/api', { url: 'https://api.test' });
    const fields = { redirect_uris: [callbackOf('lab')], resources: ['api'], consent: true };
    const lab = oidcClient(app, 'lab', (await app.admin('PUT', '/clients/lab', fields)).body);
    const { sub } = (await lab.signIn()).id;

    for (const [path, off, on] of [
      ['/clients/lab', { enabled: false }, { enabled: true }],
      ['/resources/api', { enabled: false }, { enabled: true }],
      [`/users/${sub}`, { disabled: true }, { disabled: false }],
    ]) {
      const tokens = await lab.signIn();
      await app.admin('PATCH', path, off);
      expect(await works(lab, tokens), path).toBe(false);
      await app.admin('PATCH', path, on);
      expect(await works(lab, tokens), path).toBe(false);
    }

    const tokens = await lab.signIn();
    await app.admin('PATCH', '/clients/lab', { allowed_groups: ['nobody'] });
    expect((await lab.refresh(tokens)).error, 'the rules are checked again').toBe('invalid_grant');
    await app.admin('PATCH', '/clients/lab', { allowed_groups: null });
    const { body } = await app.admin('GET', `/users/${sub}/export`);
    expect(body).toMatchObject({ grants: [{ client: 'lab', resource: 'api' }], consents: [{ client: 'lab' }] });

    // More than one transaction takes.
    const [row] = await rowsOf(app, 'oidc_grants');
    const copies = Array.from({ length: 300 }, () => ({ ...row, id: randomUUID() }));
    await app.service().db.insertInto('oidc_grants').values(copies).execute();
    await app.admin('DELETE', `/users/${sub}`);
    expect(await works(lab, tokens)).toBe(false);
    for (const table of ['grants', 'consents', 'codes', 'refresh_tokens'])
      expect(await rowsOf(app, `oidc_${table}`)).toEqual([]);

    await lab.signIn();
    await app.admin('DELETE', '/clients/lab');
    expect([await rowsOf(app, 'oidc_grants'), await rowsOf(app, 'oidc_consents')]).toEqual([[], []]);
  });
});

test('a grant has its own idle timer, ends no later than its login would, and is swept quietly', async () => {
  const { app, wiki, told } = await startWithReceiver({ settings: { OAUTH2_SESSION_TTL: '10d' } });
  const idle = await wiki.signIn();
  const { browser } = idle;
  let busy = await wiki.signIn({ browser });
  await wiki.authorize();
  app.advance(6 * DAY);
  busy = await wiki.refresh(busy);
  app.advance(4 * DAY - HOUR / 2);
  expect((await wiki.authorize({ browser, prompt: 'none' })).returned.error).toBe('login_required');
  expect((await wiki.refresh(idle)).error).toBe('invalid_grant');
  busy = await wiki.refresh(busy);
  expect(Math.max(busy.expires_in, busy.id.exp - busy.id.iat)).toBeLessThanOrEqual(1800);
  app.advance(HOUR / 2);
  expect(await works(wiki, busy)).toBe(false);

  // The sweep believes a clock that has jumped only once it has run evenly for an hour.
  for (let minutes = 0; minutes <= 62; minutes += 2) {
    await sweepExpired(app.service());
    app.advance(120_000);
  }
  for (const table of ['grants', 'codes', 'refresh_tokens', 'requests'])
    expect(await rowsOf(app, `oidc_${table}`)).toEqual([]);
  expect(await told()).toEqual([]);
});

test('no token outlives the groups that it names, and old groups mean a new login', async () => {
  const { app, wiki, provider } = await startIssuer({ settings: { OAUTH2_GROUPS_MAX_AGE: '10m' } });
  const tokens = await wiki.signIn();
  const { browser } = tokens;
  const without = await wiki.signIn({ browser, scope: 'openid' });
  expect([tokens.id.exp - tokens.id.iat <= 600, without.expires_in]).toEqual([true, 3600]);

  app.advance(600_000);
  provider.users[0].groups = ['dev'];
  expect([(await wiki.refresh(tokens)).error, (await wiki.refresh(without)).status]).toEqual(['invalid_grant', 200]);
  expect((await wiki.authorize({ browser, prompt: 'none' })).returned.error).toBe('login_required');
  expect((await wiki.signIn({ browser })).id.groups).toEqual(['dev']);
});

test('a back-channel logout follows no redirect, is tried for an hour, and reaches no private address unasked', async () => {
  const { app, wiki, receiver, told } = await startWithReceiver();
  receiver.respond = (response) => response.writeHead(307, { location: '/elsewhere' }).end();
  await (await wiki.signIn()).browser.send(`${app.url}/logout`);
  const failures = () => app.logs.filter(({ msg }) => msg === 'a back-channel logout failed').length;
  for (const attempts of [1, 2]) {
    await expect.poll(failures).toBe(attempts);
    app.advance(HOUR / 2);
  }
  await expect
    .poll(() => app.events('client.logout_failed'))
    .toMatchObject([{ data: { client: 'wiki', attempts: 3 } }]);
  expect(receiver.requests.map(({ pathname }) => pathname)).toEqual(['/', '/', '/']);
  await told();

  const put = (backchannel_logout_uri) =>
    app.admin('PUT', '/clients/lab', { redirect_uris: [callbackOf('lab')], backchannel_logout_uri });
  expect((await put(receiver.url)).body.fields.backchannel_logout_uri).toContain('OAUTH2_ALLOW_PRIVATE_PROVIDERS');
  const lab = oidcClient(app, 'lab', (await put(receiver.url.replace('127.0.0.1', 'localhost'))).body);
  await (await lab.signIn()).browser.send(`${app.url}/logout`);
  await expect.poll(failures).toBe(4);
  expect(receiver.requests).toEqual([]);
});

test("a client's logout goes on to the provider's, and can return from there", async () => {
  const port = await freePort();
  const base = `http://127.0.0.1:${port}`;
  const settings = {
    ...{ PORT: String(port), OAUTH2_BASE_URL: base, OAUTH2_PROVIDER_LOGOUT: 'true', OIDC_TOKEN_TTL: '1m' },
    OAUTH2_POST_LOGOUT_REDIRECT_URI: `${base}/auth/oidc/logout`,
  };
  const post_logout_redirect_uri = 'https://wiki.test/bye';
  const clients = { wiki: { post_logout_redirect_uris: post_logout_redirect_uri } };
  const { app, wiki, provider } = await startIssuer({ clients, settings });
  const { browser, token } = await app.login();
  const [tokens, elsewhere] = [await wiki.signIn({ browser }), await wiki.signIn()];

  // By the time of the logout, the hints have expired and their key is no longer published.
  const ring = { ...app.service(), keys: app.service().oidc.keys };
  await rotateKeys(ring);
  app.advance(120_000);
  await maintainKeys(ring);
  expect((await app.send('/oidc/jwks')).body.keys).toHaveLength(1);
  const logOut = ({ id_token }) =>
    wiki.visit(browser, `${wiki.issuer}/logout`, {
      form: { id_token_hint: id_token, post_logout_redirect_uri, state: 's' },
      headers: { cookie: '' },
    });

  expect((await logOut(elsewhere)).text, "another browser's hint").toContain('Sign out?');
  expect((await logOut(tokens)).location).toBe(`${post_logout_redirect_uri}?state=s`);
  expect(provider.requests.at(-1).endpoint).toBe('logout');
  expect([await app.verify(token), browser.cookie(app.base, 'auth_token')]).toEqual([401, undefined]);
});

describe('two replicas', () => {
  needsPostgres();

  test('share clients and keys, redeem a code once, and both refuse what one has ended', async () => {
    const { app } = await startIssuer({ database: 'postgres', clients: {} });
    const twin = await startPassmint({ ...app.env(), PORT: String(await freePort()) });
    const { body } = await app.admin('PUT', '/clients/lab', { redirect_uris: [callbackOf('lab')] });
    const sides = [app, twin].map((replica) => oidcClient(replica, 'lab', body));
    const [here, there] = sides;
    await expect.poll(async () => (await twin.send('/oidc/jwks')).body.keys?.length).toBe(1);

    const browser = app.agent();
    for (let round = 0; round < 3; round++) {
      const { code } = (await here.authorize({ browser })).returned;
      const answers = await Promise.all([...sides, ...sides].map((side) => side.redeem(code)));
      expect(answers.map(({ error }) => error).sort()).toEqual([...Array(3).fill('invalid_grant'), undefined]);
    }

    const tokens = await here.signIn({ browser });
    const refreshed = await Promise.all(sides.map((side) => side.refresh(tokens)));
    expect(refreshed[1].refresh_token).toEqual(expect.stringMatching(`^${refreshed[0].refresh_token}$`));
    expect(await there.isActive(tokens)).toBe(true);
    const [last] = await Promise.all([there.refresh(refreshed[0]), browser.send(`${app.url}/logout`)]);
    for (const ended of last.access_token ? [tokens, last] : [tokens])
      await expect.poll(() => there.isActive(ended)).toBe(false);

    const later = await there.signIn();
    await app.admin('DELETE', '/clients/lab');
    await expect.poll(async () => (await there.userinfo(later)).status).not.toBe(200);
  });
});
