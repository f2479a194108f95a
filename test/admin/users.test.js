import { decodeJwt } from 'jose';
import { expect, test } from 'vitest';
import { startWithTwo, verified } from '../support/accounts.js';
import { onBothDatabases } from '../support/databases.js';
import { startPassmint } from '../support/passmint.js';

const ANA = verified('id-4711', 'ana@corp.test', { name: 'Ana Example', groups: ['lab-ops'] });

async function everyRow(app) {
  const { db } = app.service();
  const tables = new Set((await db.introspection.getTables()).map(({ name }) => name));
  const own = [
    'users',
    'user_terms',
    'names',
    'identities',
    'sessions',
    'api_keys',
    'audit',
    'changes',
    'pending_logins',
    'tickets',
  ];
  expect([...tables]).toEqual(expect.arrayContaining(own));
  return JSON.stringify(await Promise.all(own.map((table) => db.selectFrom(table).selectAll().execute())));
}

onBothDatabases('an admin', (database) => {
  test('disables a user, which ends every kind of token at once, and enabling revives none', async () => {
    const { app, as } = await startWithTwo({ settings: { OAUTH2_API_KEY: 'shared' }, database });
    const { token, browser, claims } = await as('a', ANA);
    const { api_key } = (await app.admin('POST', `/users/${claims.uid}/api-keys`, { name: 'ci' })).body;
    const others = [{ api_key }, { api_key: 'shared', username: claims.username }];
    const tokens = [
      token,
      ...(await Promise.all(others.map(async (body) => (await app.post('/token', body)).body.token))),
    ];
    expect(await Promise.all(tokens.map(app.verify))).toEqual([200, 200, 200]);

    await app.admin('PATCH', `/users/${claims.uid}`, { disabled: true });
    expect(await Promise.all(tokens.map(app.verify))).toEqual([401, 401, 401]);
    expect((await browser.send(`${app.url}/token`)).status).toBe(401);
    expect((await app.post('/token', { api_key })).status).toBe(401);

    await app.admin('PATCH', `/users/${claims.uid}`, { disabled: false });
    await app.restart();
    expect(await Promise.all(tokens.map(app.verify))).toEqual([401, 401, 401]);
    expect(await app.verify((await as('a', ANA)).token)).toBe(200);
    expect(await app.verify((await app.post('/token', { api_key })).body.token)).toBe(200);
  });

  test('exports a user, and deletes them with all their personal data', async () => {
    const { app, as } = await startWithTwo({ database });
    const { token, claims } = await as('a', ANA);
    const { api_key } = (await app.admin('POST', `/users/${claims.uid}/api-keys`, { name: "Ana's laptop" })).body;

    const exported = await app.admin('GET', `/users/${claims.uid}/export`);
    expect(exported.body).toMatchObject({
      user: { email: 'ana@corp.test', display_name: 'Ana Example' },
      identities: [{ provider_user_id: 'id-4711', groups: ['lab-ops'] }],
      sessions: [{ address: '127.0.0.1' }],
      api_keys: [{ name: "Ana's laptop" }],
    });
    expect(exported.body.events).toHaveLength(3);
    expect(exported.text).not.toContain(api_key);

    expect((await app.admin('DELETE', `/users/${claims.uid}`)).status).toBe(204);
    expect(await app.verify(token)).toBe(401);
    expect((await app.admin('GET', `/users/${claims.uid}`)).status).toBe(404);
    expect(await everyRow(app)).not.toMatch(/id-4711|ana@|Ana Example|laptop|lab-ops|127\.0\.0\.1/);
    expect((await app.admin('GET', `/audit?user_id=${claims.uid}`)).body.items[0].type).toBe('user.deleted');
  });

  test('pages through users, and searches the start of names, addresses and domains', async () => {
    const app = await startPassmint({}, { database });
    for (const name of ['sam', 'Sara', 'a:sal', 'kim', '100%', 'é']) {
      await app.admin('POST', '/users', {
        username: name,
        email: `${name}@${name === 'kim' ? 'lab' : 'corp'}.test`,
        display_name: `${name} Smith`,
      });
    }
    async function search(q) {
      const names = [];
      for (let cursor = ''; cursor !== null; ) {
        const { body } = await app.admin('GET', `/users?${new URLSearchParams({ q, cursor, limit: 2 })}`);
        names.push(...body.items.map(({ username }) => username));
        cursor = body.next_cursor;
      }
      return names;
    }
    expect(await search('')).toEqual(['100%', 'a:sal', 'kim', 'sam', 'Sara', 'é']);
    expect(await search('SA')).toEqual(['a:sal', 'sam', 'Sara']);
    expect(await search('smith')).toHaveLength(6);
    expect(await search('lab.')).toEqual(['kim']);
    expect([await search('%'), await search("' or 1=1 --"), await search('É')]).toEqual([[], [], ['é']]);
  });

  test("ends one session, all of a user's sessions, or an identity", async () => {
    const { app, as } = await startWithTwo({ database });
    const [one, two, three] = [await as('a', ANA), await as('a', ANA), await as('b', { sub: 'a/b c' })];
    const statuses = () => Promise.all([one, two, three].map(({ token }) => app.verify(token)));
    expect((await app.admin('GET', '/sessions?q=ana@')).body.items).toHaveLength(2);

    await app.admin('DELETE', `/sessions/${one.claims.sid}`);
    expect(await statuses()).toEqual([401, 200, 200]);
    await app.admin('DELETE', `/users/${two.claims.uid}/sessions`);
    expect(await statuses()).toEqual([401, 401, 200]);
    await app.admin('DELETE', `/identities/b/${encodeURIComponent('a/b c')}`);
    expect(await statuses()).toEqual([401, 401, 401]);
  });
});

test('a change of permissions or profile shows in the next token, and in the audit log with who made it', async () => {
  const { app, as } = await startWithTwo();
  const { browser, claims } = await as('a', ANA);
  await app.admin('PATCH', `/users/${claims.uid}`, {
    permissions: ['write'],
    display_name: null,
    email: 'new@corp.test',
  });

  const next = decodeJwt((await browser.send(`${app.url}/token`)).body.token);
  expect([next.permissions, next.name, next.email, next.email_verified]).toEqual([
    ['write'],
    undefined,
    'new@corp.test',
    true,
  ]);
  expect(await app.events('user.permissions_changed')).toEqual([
    {
      id: expect.any(String),
      type: 'user.permissions_changed',
      timestamp: expect.stringMatching(/^\d{4}-.+Z$/),
      data: expect.objectContaining({
        actor: 'admin-token',
        permissions: ['write'],
        previous_permissions: ['search', 'retrieve'],
      }),
    },
  ]);
});

test('wrong input is refused field by field, and changes nothing', async () => {
  const { app, user } = await startWithTwo();
  await app.admin('POST', '/users', { username: 'ana', email: 'ana@corp.test' });
  await app.admin('POST', '/users', { username: 'kim' });

  const wrong = await app.admin('PATCH', '/users/kim', {
    disabled: 'maybe',
    profile_url: 'javascript:alert(1)',
    permisions: [],
    location: 'Oslo',
  });
  expect(wrong.body.fields).toEqual({
    disabled: expect.any(String),
    profile_url: expect.any(String),
    permisions: expect.stringContaining('Did you mean permissions?'),
  });
  expect((await app.admin('PATCH', '/users/kim', { email: 'ANA@corp.test', location: 'Oslo' })).status).toBe(409);
  expect(await user('kim')).not.toHaveProperty('location');
  expect((await app.admin('POST', '/users', {})).body.fields).toEqual({ username: 'is required.' });
  expect(
    (await app.admin('POST', '/users', { username: 'x', provider: 'nope', email: 'x@corp.test' })).body.fields,
  ).toHaveProperty('provider');
});

test('a name that was only ever typed in is free again after deletion', async () => {
  const app = await startPassmint();
  await app.admin('POST', '/users', { username: 'typo' });
  await app.admin('DELETE', '/users/typo');
  expect((await app.admin('POST', '/users', { username: 'typo' })).status).toBe(201);
});

test("the admin API takes an admin's session cookie but not their JWT, and losing admin counts at once", async () => {
  const { app, as } = await startWithTwo();
  const { browser, claims } = await as('a', ANA);
  const list = async () => (await browser.send(`${app.url}/admin/users`)).status;
  expect(await list()).toBe(403);

  await app.admin('PATCH', `/users/${claims.uid}`, { permissions: ['admin'] });
  const { token } = (await browser.send(`${app.url}/token`)).body;
  expect(await list()).toBe(200);
  expect((await app.send('/admin/users', { bearer: token })).status).toBe(401);
  expect(
    (await app.send('/admin/users', { headers: { cookie: browser.jar.getCookieStringSync(`${app.base}/`) } })).status,
  ).toBe(401);

  await app.admin('PATCH', `/users/${claims.uid}`, { permissions: [] });
  expect(await list()).toBe(403);
});

test('with no admin token set, no Bearer value opens the admin API', async () => {
  const app = await startPassmint({ OAUTH2_ADMIN_TOKEN: '' });
  for (const authorization of ['Bearer ', 'Bearer undefined', 'Bearer'])
    expect((await app.send('/admin/users', { headers: { authorization } })).status).toBe(401);
});

test('disabling and enabling a user are each recorded once, with who did it', async () => {
  const app = await startPassmint();
  const { id } = (await app.admin('POST', '/users', { username: 'ana' })).body;
  for (const disabled of [true, true, false, false]) await app.admin('PATCH', '/users/ana', { disabled });

  for (const type of ['user.disabled', 'user.enabled'])
    expect(await app.events(type)).toMatchObject([{ type, data: { user_id: id, actor: 'admin-token' } }]);
});
