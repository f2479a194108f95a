import { decodeJwt } from 'jose';
import { expect, test } from 'vitest';
import { identityOf, LAB, PAGE, startSites } from '../sites/support.js';
import { onBothDatabases } from '../support/databases.js';
import { appLogin, deviceLogin, granted, outcome } from '../support/grants.js';
import { eventually, HOUR, MINUTE, stallTokens, startRechecking } from './support.js';

const DUE = 11 * MINUTE;

onBothDatabases('checking a user again', (database) => {
  test('a mint waits for one overdue check, and then has the new groups and profile', async () => {
    const { app, ada, mint, refreshed, reasons } = await startRechecking({}, { database });
    const login = await app.login();
    const lastLogin = async () => (await app.admin('GET', '/users/ada')).body.last_login_at;
    const before = await lastLogin();
    expect(refreshed()).toEqual([]);

    Object.assign(ada, { groups: ['ops', 'lab'], name: 'Ada King' });
    app.advance(DUE);
    for (const { claims } of await Promise.all([1, 2, 3].map(() => granted(mint(login)))))
      expect(claims).toMatchObject({ groups: ['ops', 'lab'], name: 'Ada King', sid: login.claims.sid });
    expect(refreshed()).toHaveLength(1);

    // Each check renews the groups' age, so the session outlasts the twelve hours.
    app.advance(13 * HOUR);
    expect((await granted(mint(login))).claims.groups).toEqual(['ops', 'lab']);
    expect(new Set(refreshed()).size).toBe(2);
    expect(await lastLogin()).toBe(before);
    expect(await reasons()).toEqual([]);
  });

  test('a rule that no longer holds ends the session with its tokens, devices and grants', async () => {
    const { app, ada, wiki, mint, stored, revoked } = await startRechecking({}, { database });
    const login = await app.login();
    const device = await deviceLogin(app, login);
    const grant = await wiki.signIn({ browser: login.browser, scope: 'openid offline_access' });
    expect(await stored()).toHaveLength(1);

    ada.groups = ['dev'];
    app.advance(DUE);
    expect((await wiki.refresh(grant)).error).toBe('invalid_grant');
    expect([await app.verify(login.token), await app.verify(device.token)]).toEqual([401, 401]);
    expect(await wiki.isActive(grant)).toBe(false);
    expect(await app.events('session.rechecked')).toMatchObject([
      { data: { user_id: login.claims.uid, provider: 'oauth2', reason: 'group_not_allowed' } },
    ]);
    await eventually(revoked).toHaveLength(1);
    expect(await stored()).toEqual([]);

    ada.groups = ['ops'];
    expect((await mint(login)).status).toBe(401);
    expect((await app.post('/refresh', { refresh_token: device.refresh_token })).status).toBe(401);
  });

  test('a session that ends during its check gets no token, and the rotated refresh token is revoked', async () => {
    const { app, provider, mint, revoked, stored, reasons } = await startRechecking({}, { database });
    const login = await app.login();
    const stall = stallTokens(provider);
    app.advance(DUE);
    const minting = mint(login);
    await stall.reached;
    expect((await app.admin('DELETE', '/users/ada')).status).toBe(204);
    stall.release();
    expect((await minting).status).toBe(401);
    await eventually(revoked).toEqual([stall.token]);
    expect([await stored(), await reasons(), (await app.admin('GET', '/users')).body.items]).toEqual([[], [], []]);
  });
});

test('a refusal by the provider ends the session, and an outage or a wrong secret does not', async () => {
  const { app, provider, mint, reasons } = await startRechecking({ OAUTH2_HTTP_TIMEOUT: '5s' });
  async function statusWith(changes) {
    const login = await app.login();
    Object.assign(provider, changes);
    app.advance(DUE);
    const { status } = await mint(login);
    Object.assign(provider, { faults: {}, userinfo: undefined });
    expect(await app.verify(login.token)).toBe(status);
    // Or a later case's fault would reach this session too.
    await app.admin('DELETE', `/sessions/${login.claims.sid}`);
    return status;
  }
  const token = (status, error, more) => ({ faults: { token: { status, body: { error, ...more } } } });
  const outages = [
    ...[token(503, 'temporarily_unavailable'), token(500, 'invalid_grant'), token(429, 'slow_down')],
    ...[token(401, 'invalid_client'), token(401, 'access_denied'), { faults: { token: 'garbage' } }],
    token(401, 'invalid_client', { error_description: 'Wrong secret or invalid refresh token' }),
    token(503, undefined, { message: 'Invalid refresh token' }),
    ...['garbage', { status: 429 }, { status: 403, body: '<html>Firewall</html>' }].map((userinfo) => ({
      faults: { userinfo },
    })),
  ];
  for (const outage of outages) expect(await statusWith(outage), JSON.stringify(outage)).toBe(200);
  expect(await reasons()).toEqual([]);

  const refusals = [
    ...[token(400, 'invalid_grant'), token(400, 'interaction_required')],
    token(401, 'unauthorized', { error_description: 'user is blocked' }),
    // As Atlassian, servers on PHP's League library, and Twitch word a dead refresh token.
    token(403, 'unauthorized_client', { error_description: 'refresh_token is invalid' }),
    token(401, 'invalid_request', { error_description: 'The refresh token is invalid.' }),
    token(400, undefined, { status: 400, message: 'Invalid refresh token' }),
    token(400, 'Bad Request', { status: 400, message: 'Invalid refresh token' }),
    ...[401, 403].map((status) => ({ faults: { userinfo: { status } } })),
    { userinfo: () => '<html>This account is blocked.</html>' },
    { userinfo: (user) => ({ ...user, sub: 'someone-else' }) },
  ];
  for (const refusal of refusals) expect(await statusWith(refusal), JSON.stringify(refusal)).toBe(401);
  expect(await reasons()).toEqual(refusals.map(() => 'access_denied'));
  expect((await app.admin('GET', '/users')).body.items).toHaveLength(1);
});

test('an outage is borne until the groups are too old, and loses no rotated token', async () => {
  const { app, provider, mint, refreshed } = await startRechecking();
  const login = await app.login();
  provider.faults.userinfo = 'garbage';
  app.advance(11 * HOUR);
  const { token } = await granted(mint(login));
  await granted(mint(login));
  expect(refreshed()).toHaveLength(1);

  app.advance(HOUR + MINUTE);
  expect([(await mint(login)).status, await app.verify(token)]).toEqual([401, 401]);
  provider.faults = {};
  app.advance(MINUTE);
  await granted(mint(login));
  expect(new Set(refreshed()).size).toBe(refreshed().length);
});

test('a rotated token is kept although the ID token beside it is refused', async () => {
  const { app, provider, mint, refreshed, reasons } = await startRechecking();
  const login = await app.login();
  provider.tokenResponse = (body) => ({ ...body, id_token: login.token });
  app.advance(DUE);
  await granted(mint(login));
  expect(app.logs).toContainEqual(expect.objectContaining({ detail: expect.stringContaining('ID token') }));

  provider.tokenResponse = undefined;
  app.advance(MINUTE);
  await granted(mint(login));
  expect([new Set(refreshed()).size, await reasons()]).toEqual([2, []]);
});

test('verifying a token starts a check but never waits for it', async () => {
  const { app, provider, ada, wiki, refreshed } = await startRechecking();
  const [login, grant] = [await app.login(), await wiki.signIn(), await app.login()];
  const stall = stallTokens(provider);
  ada.groups = [];
  app.advance(DUE);
  expect(await app.verify(login.token)).toBe(200);
  await stall.reached;
  expect((await app.send('/forward', { bearer: login.token })).status).toBe(200);
  expect((await login.browser.send(`${app.url}/forward`)).status).toBe(200);
  expect(await wiki.isActive(grant)).toBe(true);
  stall.release();
  await eventually(() => app.verify(login.token)).toBe(401);
  await eventually(() => wiki.isActive(grant)).toBe(false);
  // The third session was never used.
  expect(refreshed()).toHaveLength(2);
});

test("forward auth goes by the checked groups, although the browser's JWT cookie has the old ones", async () => {
  const { app, ada } = await startRechecking();
  const { browser, token } = await app.login();
  const forward = async (query) => (await browser.send(`${app.url}/forward?${query}`)).status;
  expect(await forward('group=dev')).toBe(200);
  ada.groups = ['ops'];
  app.advance(DUE);
  await eventually(() => forward('group=dev')).toBe(403);
  app.advance(2 * MINUTE);
  expect([await forward('group=dev'), await forward('group=ops'), await app.verify(token)]).toEqual([403, 200, 200]);
});

test('a session that is used only through a site cookie is checked', async () => {
  const users = [{ sub: 'ada', groups: ['staff', 'ops'] }];
  const { app, provider, browse } = await startSites({ OAUTH2_RECHECK: '20s' }, { mock: { users } });
  const browser = browse();
  expect(identityOf(await browser.follow(`${LAB}/`, undefined, PAGE)).groups).toBe('staff,ops');
  users[0].groups = ['staff'];
  app.advance(25_000);
  await eventually(async () => (await browser.send(`${LAB}/admin`)).status).toBe(403);
  provider.faults.token = { status: 400, body: { error: 'invalid_grant' } };
  app.advance(25_000);
  await eventually(async () => (await browser.send(`${LAB}/`)).status).toBe(401);
});

test('groups that only the ID token of the login named are kept, but do not become younger', async () => {
  const userinfo = ({ groups: _groups, email_verified: _flag, ...rest }) => rest;
  const { app, mint, refreshed } = await startRechecking(
    { OAUTH2_ALLOWED_DOMAINS: 'corp.test' },
    { mock: { userinfo } },
  );
  const login = await app.login();
  app.advance(11 * HOUR);
  expect((await granted(mint(login))).claims.groups).toEqual(['ops', 'dev']);
  expect(refreshed()).toHaveLength(1);
  app.advance(2 * HOUR);
  expect((await mint(login)).status).toBe(401);
});

test('a check that was slow does not overwrite the groups of a later login', async () => {
  const { app, provider, ada, mint } = await startRechecking();
  const first = await app.login();
  const stall = stallTokens(provider);
  app.advance(DUE);
  const minting = mint(first);
  await stall.reached;
  provider.tokenResponse = undefined;
  provider.users[0] = { ...ada, groups: ['ops'] };
  app.advance(1000);
  await app.login();
  stall.release();
  expect((await granted(minting)).claims.groups).toEqual(['ops']);
});

test('a clock that jumped ahead and was corrected does not put off the next check', async () => {
  const { app, ada, mint } = await startRechecking();
  const login = await app.login();
  app.advance(48 * HOUR);
  await granted(mint(login));
  app.advance(-48 * HOUR + DUE);
  ada.groups = [];
  expect((await mint(login)).status).toBe(401);
});

test('max_session_ttl limits sessions, devices and grants, also those that exist already', async () => {
  const { app, wiki, mint } = await startRechecking({ OAUTH2_MAX_SESSION_TTL: '2h', OAUTH2_RECHECK: 'off' });
  const [login, mobile] = [await app.login(), await appLogin(app)];
  expect(login.claims.exp - login.claims.iat).toBeLessThanOrEqual(7200);
  expect(login.claims.recheck_at).toBeUndefined();
  app.advance(HOUR);
  const device = await deviceLogin(app, login);
  const grant = await wiki.signIn({ browser: login.browser });
  expect(decodeJwt(device.token).exp).toBe(login.claims.exp);
  app.advance(HOUR + MINUTE);
  expect([(await mint(login)).status, (await wiki.refresh(grant)).error]).toEqual([401, 'invalid_grant']);
  expect(outcome(await app.post('/refresh', { refresh_token: mobile.refresh_token }))).toBe('401 invalid_token');

  const later = await app.login();
  app.advance(HOUR);
  await app.restart({ OAUTH2_MAX_SESSION_TTL: '30m' });
  expect((await mint(later)).status).toBe(401);
});
