import { decodeJwt } from 'jose';
import { expect, test } from 'vitest';
import { mint } from '../../src/tokens/mint.js';
import { identityOf, LAB, PAGE, startSites } from '../sites/support.js';
import { onBothDatabases } from '../support/databases.js';
import { startIssuer } from '../support/oidc.js';
import { startWithProvider } from '../support/passmint.js';

async function start(database, settings) {
  const mock = { users: [{ sub: 'ada' }, { sub: 'ben' }] };
  const { app, provider } = await startWithProvider({ OAUTH2_API_KEY: 'shared', ...settings }, { database, mock });
  return {
    app,
    provider,
    rename: (id, username) => app.admin('POST', `/users/${id}/rename`, { username }),
    byKey: (username) => app.post('/token', { api_key: 'shared', username }),
  };
}

onBothDatabases('renaming', (database) => {
  test('every token in the old name ends, and logins and API keys give the new one', async () => {
    const { app, rename, byKey } = await start(database);
    const [ada, ben] = [await app.login(), await app.login({ login_hint: 'ben' })];
    const { api_key } = (await app.admin('POST', '/users/ada/api-keys', { name: 'script' })).body;
    const minted = [await app.post('/token', { api_key }), await byKey('ADA'), await byKey('lovelace')];
    const tokens = [ada.token, ...minted.map(({ body }) => body.token)];
    for (const token of tokens) expect(await app.verify(token)).toBe(200);

    const renamed = await rename('ada', 'lovelace');
    expect(renamed).toMatchObject({ status: 200, body: { id: ada.claims.uid, username: 'lovelace' } });
    for (const _restarted of [false, true]) {
      for (const token of tokens) {
        expect(await app.verify(token)).toBe(401);
        expect((await app.post('/refresh', { token })).status).toBe(401);
      }
      for (const path of ['token', 'forward']) expect((await ada.browser.send(`${app.url}/${path}`)).status).toBe(401);
      await app.restart();
    }
    expect(await app.verify(ben.token)).toBe(200);
    for (const { token } of [await app.login(), (await app.post('/token', { api_key })).body]) {
      expect(decodeJwt(token)).toMatchObject({ sub: 'lovelace', username: 'lovelace', uid: ada.claims.uid });
      expect(await app.verify(token)).toBe(200);
    }
    expect((await app.admin('GET', '/users?q=love')).body.items).toHaveLength(1);
    expect((await app.admin('GET', '/users?q=ada')).body.items).toEqual([]);
    expect(await app.events('user.renamed')).toMatchObject([
      { data: { user_id: ada.claims.uid, username: 'lovelace', previous_username: 'ada', actor: 'admin-token' } },
    ]);
  });

  test('of two users who are given one name at the same moment, one gets it', async () => {
    const { app, rename } = await start(database);
    for (const login_hint of ['ada', 'ben']) await app.login({ login_hint });
    const responses = await Promise.all([rename('ada', 'new'), rename('ben', 'NEW')]);
    expect(responses.map(({ status }) => status).sort()).toEqual([200, 409]);
  });
});

test('the old name stays reserved, even after its user is deleted', async () => {
  const { app, provider, rename, byKey } = await start(undefined, { OAUTH2_USERNAME_FIELD: 'username' });
  for (const login_hint of ['ada', 'ben']) await app.login({ login_hint });
  await rename('ada', 'lovelace');
  const workload = { issuer: 'https://ci.example.org', audience: 'api', match: { sub: 'job' }, username: 'ada' };
  for (const _deleted of [false, true]) {
    expect((await byKey('Ada')).status).toBe(403);
    expect((await rename('ben', 'ADA')).body.error).toBe('username_taken');
    expect((await app.admin('POST', '/users', { username: 'ada' })).status).toBe(409);
    expect((await app.admin('PUT', '/workloads/job', workload)).status).toBe(409);
    await app.admin('DELETE', '/users/lovelace');
  }
  expect(JSON.stringify(await app.events('user.'))).not.toMatch(/lovelace|"ada"/);
  provider.users = [{ sub: 'stranger', preferred_username: 'ada' }];
  expect((await app.login()).claims.username).toMatch(/^ada-\w+$/);
});

test.for(['username', 'id'])(
  'a user can get their old name back, or another spelling (sub is the %s)',
  async (subject) => {
    const { app, rename } = await start(undefined, { JWT_SUBJECT: subject });
    await app.login();
    const { api_key } = (await app.admin('POST', '/users/ada/api-keys', { name: 'script' })).body;
    const mint = async () => (await app.post('/token', { api_key })).body.token;
    const tokens = [await mint()];
    for (const [from, to] of [
      ['ada', 'lovelace'],
      ['lovelace', 'ada'],
      ['ada', 'Ada'],
    ]) {
      app.advance(1);
      expect((await rename(from, to)).body.username).toBe(to);
      for (const token of tokens) expect(await app.verify(token)).toBe(401);
      tokens.push(await mint());
      expect(await app.verify(tokens.at(-1))).toBe(200);
    }
    expect((await rename('ada', 'Ada')).status).toBe(200);
    expect(await app.verify(tokens.at(-1))).toBe(200);
    expect(await app.events('user.renamed')).toHaveLength(3);
  },
);

test('a name that is taken, an id or not valid is refused, and a disabled user stays shut out', async () => {
  const { app, rename, byKey } = await start();
  const [ada, ben] = [await app.login(), await app.login({ login_hint: 'ben' })];
  for (const taken of ['BEN', 'ｂｅｎ', ben.claims.uid]) expect((await rename('ada', taken)).status, taken).toBe(409);
  for (const wrong of [undefined, ' ', 'a\nb', 'x'.repeat(256), 7])
    expect((await rename('ada', wrong)).status).toBe(400);
  expect((await rename('nobody', 'new')).status).toBe(404);
  expect(await app.verify(ada.token)).toBe(200);

  await app.admin('PATCH', '/users/ben', { disabled: true });
  expect((await rename('ben', 'benjamin')).body.disabled).toBe(true);
  expect((await byKey('benjamin')).status).toBe(403);
});

test("clients' codes and tokens end, offline ones too", async () => {
  const { app, wiki } = await startIssuer({ clients: { wiki: { scopes: 'openid,profile,offline_access' } } });
  const grants = [await wiki.signIn(), await wiki.signIn({ scope: 'openid offline_access' })];
  await grants[1].browser.send(`${app.url}/logout`);
  const { returned } = await wiki.authorize();
  for (const grant of grants) expect(await wiki.isActive(grant)).toBe(true);
  await app.admin('POST', '/users/ada/rename', { username: 'lovelace' });
  for (const grant of grants) {
    expect(await wiki.isActive(grant)).toBe(false);
    expect((await wiki.refresh(grant)).error).toBe('invalid_grant');
  }
  expect((await wiki.redeem(returned.code)).error).toBe('invalid_grant');
  expect((await wiki.signIn()).id).toMatchObject({ sub: grants[0].id.sub, preferred_username: 'lovelace' });
});

test("a site's cookie ends", async () => {
  const { app, browse } = await startSites();
  const browser = browse();
  expect(identityOf(await browser.follow(LAB, undefined, PAGE)).user).toBe('ada');
  await app.admin('POST', '/users/ada/rename', { username: 'lovelace' });
  expect((await browser.send(LAB)).status).toBe(401);
});

test('a token that was being minted during the renaming is not valid', async () => {
  const { app, rename } = await start();
  await app.login();
  const { api_key } = (await app.admin('POST', '/users/ada/api-keys', { name: 'script' })).body;
  await rename('ada', 'lovelace');
  app.advance(1000);
  // What a request that read the user just before would sign, a moment later.
  const { token } = await mint(app.service(), { claims: { sub: 'ada', username: 'ada', provider: 'api_key' } });
  expect(await app.verify(token)).toBe(401);
  expect(await app.verify((await app.post('/token', { api_key })).body.token)).toBe(200);
});
