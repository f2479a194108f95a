import { SignJWT, UnsecuredJWT } from 'jose';
import { describe, expect, test } from 'vitest';
import { onBothDatabases } from '../support/databases.js';
import { appLogin, deviceLogin, LOGOUT_EVENT, logoutClaims, now, outcome, startWithGrants } from '../support/grants.js';
import { freePort } from '../support/machine.js';
import { startOidcProvider } from '../support/oidc-provider.js';
import { baseEnv, providerEnv, startPassmint, startProvider } from '../support/passmint.js';

const statuses = (app, ...logins) => Promise.all(logins.map(({ token }) => app.verify(token)));
const deliver = (app, logout_token, id = 'oauth2') => app.send(`/backchannel-logout/${id}`, { form: { logout_token } });

/** Each login is a session at the provider too: `s1`, `s2` and so on. */
async function start(settings, options) {
  let sessions = 0;
  const mock = { idTokenClaims: (claims) => ({ ...claims, sid: `s${++sessions}` }) };
  const { app, provider } = await startWithGrants(settings, { ...options, mock });
  const logOut = async (claims) => deliver(app, await provider.sign(logoutClaims(provider, claims)));
  return { app, provider, logOut };
}

const changed = (claims) => (provider) => provider.sign(logoutClaims(provider, claims));

async function expectRefusal(_name, makeToken) {
  const { app, provider } = await start();
  const login = await app.login();
  expect(outcome(await deliver(app, await makeToken(provider)))).toBe('400 invalid_request');
  expect(await statuses(app, login)).toEqual([200]);
}

describe('the OpenID conformance plan', () => {
  test('oidcc-client-test-rp-backchannel-rpinitlogout', async () => {
    const { app, logOut } = await start({ OAUTH2_PROVIDER_LOGOUT: 'true' });
    const login = await app.login();
    const { location } = await login.browser.send(`${app.url}/logout`);

    // The provider calls back although the session has ended here already.
    expect(await logOut({ sid: 's1' })).toMatchObject({ status: 200, headers: { 'cache-control': 'no-store' } });
    expect((await login.browser.send(location)).location).toBe(`${app.base}/`);
    expect(await statuses(app, login)).toEqual([401]);
  });

  test.each([
    ['alg-none', (provider) => new UnsecuredJWT(logoutClaims(provider)).encode()],
    [
      'wrong-alg',
      (provider) =>
        new SignJWT(logoutClaims(provider))
          .setProtectedHeader({ alg: 'HS256' })
          .sign(Buffer.from(provider.clientSecret)),
    ],
    ['wrong-aud', changed({ aud: 'another-client' })],
    ['wrong-iss', changed({ iss: 'https://other.example.org' })],
    ['no-event', changed({ events: undefined })],
    ['wrong-event', changed({ events: { 'http://schemas.openid.net/event/other': {} } })],
    ['with-nonce', changed({ nonce: 'n' })],
  ])('oidcc-client-test-rp-backchannel-rpinitlogout-%s', expectRefusal);
});

test.each([
  ['names neither a subject nor a session', changed({ sub: undefined })],
  ['has no jti', changed({ jti: undefined })],
  ['has no iat', changed({ iat: undefined })],
  ['has expired', changed({ exp: now() - 120 })],
  ['is an hour old', changed({ iat: now() - 3600 })],
  ['has an event that is no object', changed({ events: { [LOGOUT_EVENT]: true } })],
  ['has a foreign signature', async (provider) => (await startProvider()).sign(logoutClaims(provider))],
  ['is empty', () => ''],
])('a logout token is refused if it %s', expectRefusal);

onBothDatabases('a logout token', (database) => {
  test('with a sid ends that session and its devices, on every replica', async () => {
    const { app, logOut } = await start({}, { database });
    const replica = await startPassmint({ ...app.env(), PORT: String(await freePort()) });
    const [first, second, third] = [await app.login(), await appLogin(app), await app.login()];
    const device = await deviceLogin(app, first);

    await logOut({ sid: 's1' });
    await logOut({ sid: 's2', sub: undefined });
    await logOut({ sid: 's3', sub: 'bob' });
    expect(await statuses(app, first, device, second, third)).toEqual([401, 401, 401, 200]);
    await expect.poll(() => statuses(replica, first, device, second, third)).toEqual([401, 401, 401, 200]);
    expect((await first.browser.send(`${app.url}/token`)).status).toBe(401);
    expect((await app.post('/refresh', { refresh_token: second.refresh_token })).status).toBe(401);
    expect((await app.events('logout'))[0].data).toMatchObject({ user_id: first.claims.uid, reason: 'provider' });
  });

  test("without a sid ends all of the subject's sessions, and cannot be replayed against a later one", async () => {
    const { app, provider } = await start({}, { database });
    const logins = [await app.login(), await appLogin(app), await app.login({ login_hint: 'bob' })];
    const token = await provider.sign(logoutClaims(provider));
    await deliver(app, token);
    expect(await statuses(app, ...logins)).toEqual([401, 401, 200]);

    const later = await app.login();
    expect(outcome(await deliver(app, token))).toBe('400 invalid_request');
    expect(await statuses(app, later)).toEqual([200]);
  });

  test("with a sid also ends the subject's sessions whose ID token had none", async () => {
    const { app, provider, logOut } = await start({}, { database });
    provider.idTokenClaims = undefined;
    const logins = [await app.login(), await app.login({ login_hint: 'bob' })];
    await logOut({ sid: 's1' });
    expect(await statuses(app, ...logins)).toEqual([401, 200]);
  });
});

test("one provider cannot end another's sessions", async () => {
  const users = [{ sub: 'ada' }];
  const [corp, guest] = [await startProvider({ users }), await startProvider({ users })];
  const app = await startPassmint({
    OAUTH2_PROVIDERS: 'corp,guest',
    ...providerEnv('corp', corp.fields),
    ...providerEnv('guest', guest.fields),
  });
  const logins = [await app.login({ provider: 'corp' }), await app.login({ provider: 'guest' })];
  const token = await guest.sign(logoutClaims(guest));

  const outcomes = [];
  for (const id of ['corp', 'unknown', 'guest']) outcomes.push(outcome(await deliver(app, token, id)));
  expect(outcomes).toEqual(['400 invalid_request', '404 unknown_provider', '200']);
  expect(await statuses(app, ...logins)).toEqual([200, 401]);
});

test.each([
  [true, 200],
  [false, 401],
])('a logout at oidc-provider ends the session here (session_required: %s)', async (required, elsewhere) => {
  const env = await baseEnv();
  const idp = await startOidcProvider({
    redirect_uris: [`${env.OAUTH2_BASE_URL}/auth/callback`],
    backchannel_logout_uri: `${env.OAUTH2_BASE_URL}/auth/backchannel-logout/oauth2`,
    backchannel_logout_session_required: required,
  });
  const app = await startPassmint({ ...env, ...idp.env });
  const [login, other] = [await app.login({ login_hint: 'ada' }), await app.login({ login_hint: 'ada' })];
  expect(await statuses(app, login, other)).toEqual([200, 200]);

  const { text } = await login.browser.send(`${idp.issuer}/session/end`);
  const [, xsrf] = /name="xsrf" value="([^"]+)"/.exec(text);
  await login.browser.send(`${idp.issuer}/session/end/confirm`, { form: { xsrf, logout: 'yes' } });

  expect(await statuses(app, login, other)).toEqual([401, elsewhere]);
  expect((await login.browser.send(`${app.url}/token`)).status).toBe(401);
});
