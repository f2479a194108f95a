import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { LIMITS } from '../../src/base/limits.js';
import { identityOf, LAB, PAGE, startSites } from '../sites/support.js';
import { startWithTwo, verified } from '../support/accounts.js';
import { onBothDatabases } from '../support/databases.js';
import { linkOf, startIssuer } from '../support/oidc.js';

const ADA = verified('ada', 'ada@example.org');
const APP = 'https://app.test/return';

const start = (database) =>
  startWithTwo({
    database,
    a: { require_approval: true, admin_group: 'admins', app_redirect_uris: APP },
    b: { link_by_email: true },
    settings: { OAUTH2_API_KEY: 'shared', OAUTH2_ALLOWED_ORIGINS: 'https://app.test' },
  });

const usernames = async (app, query) =>
  (await app.admin('GET', `/users?${query}`)).body.items.map(({ username }) => username);

onBothDatabases('approval', (database) => {
  test('a new user waits with no token or session, and gets in once an admin approves', async () => {
    const { app, as, mocks } = await start(database);
    await as('b', { sub: 'ben' });
    mocks.a.users = [{ ...ADA, groups: ['admins'] }];
    const first = await app.login({ provider: 'a', next: 'https://app.test/report' });
    expect(first).toMatchObject({ reason: 'approval_pending', token: undefined });
    const { text } = await first.browser.send(first.location);
    expect(text).toContain('Waiting for approval');
    expect((await first.browser.send(`${app.url}/token`)).status).toBe(401);
    expect((await as('a', ADA)).reason).toBe('approval_pending');
    expect((await app.admin('GET', '/sessions?q=ada')).body.items).toEqual([]);

    expect(await usernames(app, 'pending=true')).toEqual(['a:ada']);
    expect(await usernames(app, 'pending=true&q=ben')).toEqual([]);
    expect(await usernames(app, 'pending=true&q=example.org')).toEqual(['a:ada']);
    expect(await usernames(app, 'pending=false')).toEqual(['b:ben']);
    // This column is all that release 0.1.0 looks at.
    const stored = await app.service().db.selectFrom('users').selectAll().where('username', '=', 'a:ada').execute();
    expect(stored).toMatchObject([{ disabled: 1 }]);

    for (const _twice of [1, 2]) {
      const approved = await app.admin('POST', '/users/a:ada/approve');
      expect(approved).toMatchObject({ status: 200, body: { username: 'a:ada', disabled: false, pending: false } });
    }
    const again = linkOf(app, { text }, 'Check again');
    const back = await first.browser.follow(again, (url) => url.startsWith('https://app.test'));
    expect(back.location).toBe('https://app.test/report');
    expect(await app.verify((await first.browser.send(`${app.url}/token`)).body.token)).toBe(200);
    expect(await usernames(app, 'pending=true')).toEqual([]);
    expect(await app.events('user.pending')).toMatchObject([{ data: { username: 'a:ada', provider: 'a' } }]);
    expect(await app.events('user.approved')).toMatchObject([{ data: { username: 'a:ada', actor: 'admin-token' } }]);
  });

  test('first logins at the same moment make one pending user', async () => {
    const { app, as } = await start(database);
    const logins = await Promise.all([1, 2, 3].map(() => as('a', ADA)));
    expect(logins.map(({ reason }) => reason)).toEqual(Array(3).fill('approval_pending'));
    expect(await app.events('user.pending')).toHaveLength(1);
  });
});

test('no other way gives a pending user a token, after a restart either', async () => {
  const { app, as, mocks } = await start();
  const byKey = () => app.post('/token', { api_key: 'shared', username: 'A:Ada' });
  const { token: earlier } = (await byKey()).body;

  mocks.a.users = [ADA];
  const code_verifier = 'v'.repeat(43);
  const code_challenge = createHash('sha256').update(code_verifier).digest('base64url');
  const { url, state } = (
    await app.send(`/url?${new URLSearchParams({ provider: 'a', redirect_uri: APP, code_challenge })}`)
  ).body;
  const returned = new URL((await app.agent().send(url)).location).searchParams;
  const byApp = await app.post('/token', { ...Object.fromEntries(returned), provider: 'a', state, code_verifier });
  expect(byApp).toMatchObject({ status: 403, body: { error: 'approval_pending' } });

  const { api_key } = (await app.admin('POST', '/users/a:ada/api-keys', { name: 'early' })).body;
  await app.admin('PATCH', '/users/a:ada', { permissions: ['read'] });
  for (const _restarted of [false, true]) {
    expect(await app.verify(earlier)).toBe(401);
    expect((await app.post('/refresh', { token: earlier })).status).toBe(401);
    expect((await byKey()).status).toBe(403);
    expect((await app.post('/token', { api_key })).status).toBe(401);
    expect((await as('b', ADA)).reason).toBe('approval_pending');
    expect((await as('a', ADA)).reason).toBe('approval_pending');
    await app.restart({ OAUTH2_PROVIDER_A_REQUIRE_APPROVAL: 'false' });
  }
  await app.admin('POST', '/users/a:ada/approve');
  expect(await app.verify(earlier)).toBe(401);
  expect(await app.verify((await app.post('/token', { api_key })).body.token)).toBe(200);
});

test('users who were added beforehand, or who connect the provider, need no approval', async () => {
  const { app, as, connect } = await start();
  await app.admin('POST', '/users', { username: 'ada', provider: 'a', email: ADA.email });
  expect((await as('a', ADA)).claims.username).toBe('ada');
  await connect(await as('b', { sub: 'ben' }), 'a', { sub: 'ben' });
  expect((await as('a', { sub: 'ben' })).claims.username).toBe('b:ben');
});

test('disabling turns a pending user down, enabling approves, and a deleted one has to ask again', async () => {
  const { app, as } = await start();
  for (const sub of ['no', 'yes', 'gone']) await as('a', { sub });
  await app.admin('PATCH', '/users/a:no', { disabled: true });
  await app.admin('PATCH', '/users/a:yes', { disabled: false });
  await app.admin('DELETE', '/users/a:gone');
  expect(await usernames(app, 'pending=true')).toEqual([]);
  expect((await app.admin('POST', '/users/a:no/approve')).status).toBe(409);
  expect((await app.admin('POST', '/users/nobody/approve')).status).toBe(404);
  expect((await as('a', { sub: 'no' })).reason).toBe('user_disabled');
  expect((await as('a', { sub: 'yes' })).claims.username).toBe('a:yes');
  expect((await as('a', { sub: 'gone' })).reason).toBe('approval_pending');
  expect(await app.events('user.approved')).toMatchObject([{ data: { username: 'a:yes' } }]);
});

test('the number of pending users is limited', async () => {
  const { app, as } = await start();
  const { db } = app.service();
  const blank = { profile: '{}', permissions: '[]', disabled: 1, pending: 1, version: 0, created_at: 0 };
  for (let made = 1; made < LIMITS.pendingUsers; made += 1111) {
    const names = Array.from({ length: 1111 }, (_, index) => `u${made + index}`);
    await db
      .insertInto('users')
      .values(names.map((id) => ({ ...blank, id, username: id, username_key: id })))
      .execute();
  }
  expect((await as('a', { sub: 'last' })).reason).toBe('approval_pending');
  expect((await as('a', { sub: 'late' })).reason).toBe('user_not_provisioned');
  expect((await app.admin('GET', '/users/a:late')).status).toBe(404);
});

test("a client's login waits too, and goes on to the client after the approval", async () => {
  const { app, wiki } = await startIssuer({ settings: { OAUTH2_REQUIRE_APPROVAL: 'true' } });
  const waiting = await wiki.authorize();
  const { browser } = waiting;
  expect(waiting.text).toContain('Waiting for approval');
  expect((await wiki.authorize({ browser, prompt: 'none' })).returned.error).toBe('login_required');
  await app.admin('POST', '/users/ada/approve');
  const { returned } = await wiki.visit(browser, linkOf(app, waiting, 'Check again'));
  expect((await wiki.redeem(returned.code)).id.preferred_username).toBe('ada');
  expect(browser.cookie(app.base, 'auth_token')).toBeUndefined();
});

test('a visitor of a site waits too, and reaches the page after the approval', async () => {
  const { app, browse } = await startSites({ OAUTH2_REQUIRE_APPROVAL: 'true' });
  const browser = browse();
  const waiting = await browser.follow(`${LAB}/report`, undefined, PAGE);
  expect(waiting.text).toContain('Waiting for approval');
  await app.admin('POST', '/users/ada/approve');
  expect(identityOf(await browser.follow(linkOf(app, waiting, 'Check again'), undefined, PAGE)).user).toBe('ada');
});
