import { describe, expect, test } from 'vitest';
import { startWithTwo, verified } from '../support/accounts.js';
import {
  appLogin,
  exchange,
  granted,
  jobToken,
  outcome,
  SHARED_KEY,
  startWithGrants,
  workloadRule,
} from '../support/grants.js';
import { startIssuer } from '../support/oidc.js';

const QUICK = { JWT_ALGORITHM: 'ES256' };
const EMAIL = 'ada@corp.test';

describe('a private Google account with a company address', () => {
  const PRIVATE = verified('g1', EMAIL);
  const start = (fields) => startWithTwo({ a: { preset: 'google', ...fields }, settings: QUICK });
  const invite = (app, email = EMAIL) =>
    app.admin('POST', '/users', { username: 'boss', email, provider: 'a', permissions: ['admin'] });

  test("claims no invitation, which waits for the company's own account", async () => {
    const { app, as } = await start();
    await invite(app);
    const { claims } = await as('a', PRIVATE);
    expect(claims).toMatchObject({ email_verified: false, permissions: ['search', 'retrieve'] });
    expect((await as('a', verified('g2', EMAIL, { hd: 'corp.test' }))).claims.username).toBe('boss');
  });

  test('is not linked by email, in either direction', async () => {
    const { as } = await startWithTwo({
      a: { preset: 'google', link_by_email: true },
      b: { link_by_email: true },
      settings: QUICK,
    });
    const logins = [await as('a', PRIVATE), await as('b', verified('1', EMAIL)), await as('a', verified('g2', EMAIL))];
    expect(new Set(logins.map(({ claims }) => claims.uid)).size).toBe(3);
  });

  test('does not satisfy allowed_emails, and the log names trust_email', async () => {
    const { app, as } = await start({ allowed_emails: EMAIL });
    expect((await as('a', PRIVATE)).reason).toBe('email_not_allowed');
    expect(JSON.stringify(app.logs)).toContain('trust_email');
  });

  test.each([
    ['trust_email is set', { trust_email: true }, EMAIL],
    ['the address is at Gmail', {}, 'made-up@GMail.com'],
  ])('counts when %s', async (_, fields, email) => {
    const { app, as } = await start({ ...fields, allowed_emails: email });
    await invite(app, email);
    expect((await as('a', verified('g1', email))).claims.username).toBe('boss');
  });

  test('keeps its access once it is linked, but not under another address', async () => {
    const { app, as } = await start({ allowed_emails: `${EMAIL},kim@corp.test`, trust_email: true });
    const { uid } = (await as('a', PRIVATE)).claims;
    await app.restart({ OAUTH2_PROVIDER_A_TRUST_EMAIL: '' });
    for (let time = 0; time < 2; time++) expect((await as('a', PRIVATE)).claims.uid).toBe(uid);
    expect((await as('a', verified('g1', 'kim@corp.test'))).reason).toBe('email_not_allowed');
  });
});

test.each(['username', 'id'])(
  'the shared key speaks for no deleted user and no workload, with JWT_SUBJECT=%s',
  async (JWT_SUBJECT) => {
    const { app, provider } = await startWithGrants({ ...QUICK, JWT_SUBJECT });
    const { sub } = (await app.login()).claims;
    await app.admin('PATCH', '/users/ada', { permissions: ['admin'] });
    await app.admin('DELETE', '/users/ada');
    await app.admin('PUT', '/workloads/deploy', workloadRule(provider));
    const ask = async (username) => outcome(await app.post('/token', { api_key: SHARED_KEY, username }));
    for (const name of [sub, 'ADA', 'ci:deploy']) expect(await ask(name)).toBe('403 forbidden');
    expect(await ask('robot')).toBe('200');
    const impostor = await app.admin('PUT', '/workloads/other', workloadRule(provider, { username: sub }));
    expect(outcome(impostor)).toBe('409 username_taken');
  },
);

test('a name stays reserved when its user is added again and deleted before signing in', async () => {
  const { app, as } = await startWithTwo({ a: { namespace: 'none', username_field: 'username' }, settings: QUICK });
  await as('a', { sub: '1', preferred_username: 'ada' });
  await app.admin('DELETE', '/users/ada');
  const again = await app.admin('POST', '/users', { username: 'ada', provider: 'a', provider_user_id: '1' });
  expect(again.status).toBe(201);
  await app.admin('DELETE', '/users/ada');
  expect((await as('a', { sub: '2', preferred_username: 'ada' })).claims.sub).toMatch(/^ada-/);
  expect((await as('a', { sub: '1', preferred_username: 'ada' })).claims.sub).toBe('ada');
});

test('an invitation is kept for the provider that it names', async () => {
  const { app, as } = await startWithTwo({ b: { link_by_email: true }, settings: QUICK });
  await app.admin('POST', '/users', { username: 'ada', email: EMAIL, provider: 'a' });
  expect((await as('b', verified('1', EMAIL))).reason).toBe('account_exists');
  expect((await as('a', verified('2', EMAIL))).claims.username).toBe('ada');
  expect((await as('b', verified('1', EMAIL))).claims.username).toBe('ada');
});

describe('scope', () => {
  test("narrows an exchanged token to those of the rule's permissions that it names", async () => {
    const { app, provider } = await startWithGrants(QUICK);
    await app.admin('PUT', '/workloads/deploy', workloadRule(provider, { permissions: ['read', 'deploy'] }));
    const ask = async (fields) => exchange(app, await jobToken(provider), fields);
    for (const [fields, permissions] of [
      [{ scope: 'read' }, ['read']],
      [{ scope: 'read admin' }, ['read']],
      [{}, ['read', 'deploy']],
    ])
      expect(await granted(ask(fields))).toMatchObject({ scope: permissions.join(' '), claims: { permissions } });
    expect(outcome(await ask({ scope: 'admin' }))).toBe('400 invalid_scope');
  });

  test('narrows one refreshed token, and the response says what was granted', async () => {
    const { app } = await startWithGrants(QUICK);
    const refresh = ({ refresh_token }, scope) =>
      granted(app.send('/token', { form: { grant_type: 'refresh_token', refresh_token, scope } }));
    const narrow = await refresh(await appLogin(app), 'openid search');
    expect(narrow).toMatchObject({ scope: 'search', claims: { permissions: ['search'] } });
    expect((await refresh(narrow, 'openid')).scope).toBe('search retrieve');
  });
});

test('a client is not told an address that Google has verified but is not the authority for', async () => {
  const { wiki, provider } = await startIssuer({ settings: { OAUTH2_PRESET: 'google' } });
  expect((await wiki.signIn()).id).not.toHaveProperty('email');
  provider.users[0].hd = 'corp.test';
  expect((await wiki.signIn()).id.email).toBe('ada@corp.test');
});
