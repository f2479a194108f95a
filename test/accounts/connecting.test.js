import { expect, test } from 'vitest';
import { MINUTE } from '../../src/base/time.js';
import { startWithTwo, verified } from '../support/accounts.js';
import { onBothDatabases } from '../support/databases.js';

const ANA = verified('1', 'ana@corp.test', { name: 'Ana' });
const ELSEWHERE = { sub: '9', name: 'ana99' };

onBothDatabases('connecting', (database) => {
  test('adds a way in, even through a connect_only provider, and disconnecting ends its sessions', async () => {
    const { app, as, connect, disconnect, user } = await startWithTwo({ b: { connect_only: true }, database });
    const first = await as('a', ANA);
    expect((await connect(first, 'b', ELSEWHERE)).location).toBe(`${app.url}/account`);
    expect(await user('a:1')).toMatchObject({
      display_name: 'Ana',
      identities: [{ provider: 'a' }, { provider: 'b' }],
    });
    const second = await as('b', ELSEWHERE);
    expect(second.claims).toMatchObject({ uid: first.claims.uid, username: 'a:1', provider: 'b' });

    expect((await disconnect(first, 'b')).status).toBe(200);
    expect([await app.verify(first.token), await app.verify(second.token)]).toEqual([200, 401]);
    expect((await as('b', ELSEWHERE)).reason).toBe('connect_only');
    expect((await app.events('identity.')).map(({ type }) => type)).toEqual([
      'identity.connected',
      'identity.disconnected',
    ]);
  });

  test('leaves one way in when both are disconnected at once', async () => {
    const { as, connect, disconnect, user } = await startWithTwo({ database });
    const login = await as('a', ANA);
    await connect(login, 'b', ELSEWHERE);
    const answers = await Promise.all(['a', 'b'].map((id) => disconnect(login, id)));
    // If the session's own provider goes first, the other request comes with a cookie that has ended.
    const refusal = expect.stringMatching(/^(last_identity|unauthenticated)$/);
    expect(answers.map(({ body }) => body.error).sort()).toEqual([refusal, undefined]);
    expect((await user('a:1')).identities).toHaveLength(1);
  });
});

test("another user's identity, and a second one at the same provider, are refused", async () => {
  const { as, connect, user } = await startWithTwo();
  const login = await as('a', ANA);
  await as('b', ELSEWHERE);
  expect((await connect(login, 'b', ELSEWHERE)).reason).toBe('identity_in_use');
  expect((await connect(login, 'a', { sub: '2' })).reason).toBe('already_connected');
  expect((await user('a:1')).identities).toHaveLength(1);
});

test("a provider's own rules hold for connecting too", async () => {
  const { as, connect } = await startWithTwo({ b: { allowed_domains: 'corp.test', require_email_match: true } });
  const login = await as('a', ANA);
  expect((await connect(login, 'b', ELSEWHERE)).reason).toBe('email_not_verified');
  expect((await connect(login, 'b', verified('9', 'kim@corp.test'))).reason).toBe('email_mismatch');
  expect((await connect(login, 'b', verified('9', 'ana@corp.test'))).reason).toBeUndefined();
});

test('an exclusive provider cannot be left or joined by another', async () => {
  const { as, connect, disconnect } = await startWithTwo({ a: { exclusive: true } });
  expect((await connect(await as('a', ANA), 'b', ELSEWHERE)).reason).toBe('exclusive_provider');
  const other = await as('b', { sub: '5' });
  await connect(other, 'a', { sub: '6' });
  expect((await disconnect(other, 'a')).body.error).toBe('exclusive_provider');
});

test("disconnecting the session's own provider keeps the user signed in, without what its groups gave", async () => {
  const { app, as, connect, disconnect } = await startWithTwo({ a: { admin_group: 'root' } });
  const login = await as('a', { ...ANA, groups: ['root'] });
  await connect(login, 'b', ELSEWHERE);
  await disconnect(login, 'a');
  expect((await login.browser.send(`${app.url}/me`)).body).toMatchObject({
    permissions: ['search', 'retrieve'],
    groups: [],
  });
});

test('connecting needs the session cookie, a recent login, and a yes when another site asks', async () => {
  const { app, as, connect } = await startWithTwo();
  const login = await as('a', ANA);
  expect(
    (await app.send('/connect/b', { bearer: login.token, headers: { cookie: `auth_token=${login.token}` } })).location,
  ).toContain(`${app.url}/login?next=`);
  const asked = await login.browser.send(`${app.url}/connect/b`, { headers: { 'sec-fetch-site': 'cross-site' } });
  expect([asked.status, asked.text.includes('method="post"')]).toEqual([200, true]);
  app.advance(16 * MINUTE);
  expect((await connect(login, 'b', ELSEWHERE)).reason).toBe('recent_login_required');
});

test('a connection that is finished after logout, or after someone else signed in, links nothing', async () => {
  const { app, mocks, as } = await startWithTwo();
  for (const interrupt of [
    (browser) => browser.send(`${app.url}/logout`),
    (browser) => app.login({ browser, provider: 'a', login_hint: '2' }),
  ]) {
    const { browser } = await as('a', ANA);
    mocks.a.users.push({ sub: '2' });
    const { callback } = await app.begin(browser, { path: '/connect/b' });
    await interrupt(browser);
    expect((await browser.send(callback)).location).toContain('reason=unauthenticated');
  }
  expect((await app.admin('GET', '/identities?q=b')).body.items).toEqual([]);
});

test('the session that disconnected its own provider is no longer extended, and ends with the last way in', async () => {
  const { app, as, connect, disconnect } = await startWithTwo({ settings: { OAUTH2_SESSION_IDLE_TTL: '60m' } });
  const [ana, bo] = [await as('a', ANA), await as('a', { sub: '2' })];
  const status = async ({ browser }) => (await browser.send(`${app.url}/token`)).status;
  for (const [login, sub] of [
    [ana, '8'],
    [bo, '9'],
  ]) {
    await connect(login, 'b', { sub });
    await disconnect(login, 'a');
  }
  app.advance(40 * MINUTE);
  await app.admin('DELETE', '/identities/b/9');
  expect([await status(ana), await status(bo)]).toEqual([200, 401]);
  app.advance(40 * MINUTE);
  expect(await status(ana)).toBe(401);
});
