import { decodeProtectedHeader } from 'jose';
import { expect, test } from 'vitest';
import { SECOND } from '../../src/base/time.js';
import { commandsFor } from '../cli/support.js';
import { onBothDatabases } from '../support/databases.js';
import { callbackOf, oidcClient, startIssuer, startReceiver } from '../support/oidc.js';
import { startProvider } from '../support/passmint.js';

onBothDatabases('grants', (database) => {
  test('are listed by user or client, in pages, and an admin can end one', async () => {
    const receiver = await startReceiver();
    const clients = { wiki: { backchannel_logout_uri: receiver.url }, chat: {} };
    const { app, wiki, chat } = await startIssuer({ clients, database });
    const tokens = [await wiki.signIn(), await chat.signIn(), await wiki.signIn({ login_hint: 'bob' })];
    const [first, second, third] = tokens.map(({ access }) => access.grant_id);
    const list = async (query) => (await app.admin('GET', `/grants?${query}`)).body;
    const ids = async (query) => (await list(query)).items.map(({ id }) => id);

    expect(await ids('client=wiki')).toEqual([first, third]);
    expect(await ids(`user=${tokens[0].id.sub}`)).toEqual([first, second]);
    expect(await ids('user=nobody')).toEqual([]);
    expect((await list('user=ada&client=chat')).items).toMatchObject([{ username: 'ada', client: 'chat' }]);
    expect(await ids(`cursor=${(await list('limit=2')).next_cursor}`)).toEqual([third]);
    expect(await ids(`user=ada&cursor=${(await list('user=ada&limit=1')).next_cursor}`)).toEqual([second]);
    expect([await ids('q=BO'), await ids('q=cha'), await ids('user=ada&q=wik')]).toEqual([[third], [second], [first]]);
    expect((await app.admin('GET', `/grants/${first}`)).body).toEqual((await list('')).items[0]);
    for (const mistake of ['usr=ada', 'user=']) expect((await list(mistake)).error).toBe('invalid_request');

    expect((await app.admin('DELETE', `/grants/${first}`)).status).toBe(204);
    for (const method of ['GET', 'DELETE']) expect((await app.admin(method, `/grants/${first}`)).status).toBe(404);
    expect(await Promise.all(tokens.map((one) => wiki.isActive(one)))).toEqual([false, true, true]);
    expect((await wiki.refresh(tokens[0])).error).toBe('invalid_grant');
    expect(await app.events('client.revoked')).toMatchObject([{ data: { grant: first, actor: 'admin-token' } }]);
    await expect.poll(() => receiver.requests, { timeout: 10_000 }).toHaveLength(1);
  });

  test("one from a session that has disconnected its own provider ends with the user's last provider", async () => {
    const settings = { OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' };
    const { app, wiki } = await startIssuer({
      clients: { wiki: { scopes: 'openid,offline_access' } },
      settings,
      database,
    });
    const { browser } = await app.login();
    await app.admin('PUT', '/providers/last', (await startProvider()).fields);
    await browser.send((await app.begin(browser, { path: '/connect/last' })).callback);
    expect((await browser.send(`${app.url}/disconnect/oauth2`, { method: 'POST' })).status).toBe(200);
    const tokens = await wiki.signIn({ browser, scope: 'openid offline_access' });
    expect((await app.admin('GET', '/grants')).body.items).toMatchObject([{ kind: 'offline', provider: null }]);

    await app.admin('DELETE', '/providers/last?force=true');
    expect([await wiki.isActive(tokens), (await wiki.refresh(tokens)).error]).toEqual([false, 'invalid_grant']);
  });
});

test("use=oidc lists, rotates and revokes the OpenID provider's keys, and leaves the others alone", async () => {
  const { app, wiki } = await startIssuer();
  const kids = async (query = '') => (await app.admin('GET', `/keys${query}`)).body.items.map(({ kid }) => kid);
  const [own, before] = [await kids(), await wiki.signIn()];
  const { kid: old } = decodeProtectedHeader(before.id_token);
  expect(await kids('?use=oidc')).toEqual([old]);

  const { kid } = (await app.admin('POST', '/keys/rotate?use=oidc')).body;
  expect((await app.admin('POST', '/keys/rotate', { use: 'oidc' })).body.kid).toBe(kid);
  expect((await app.admin('POST', '/keys/rotate?use=odic')).status).toBe(400);
  app.advance(3 * SECOND);
  expect(decodeProtectedHeader((await wiki.signIn()).id_token).kid).toBe(kid);
  expect(await wiki.isActive(before)).toBe(true);

  expect((await app.admin('DELETE', `/keys/${old}`)).status).toBe(404);
  expect((await app.admin('DELETE', `/keys/${old}?use=oidc`)).status).toBe(204);
  expect([await wiki.isActive(before), await kids()]).toEqual([false, own]);
});

test('the commands add a client that a running service signs users in to, and look after it', async () => {
  const { app } = await startIssuer();
  const { ok, json, fails } = commandsFor(app.env(), app.cwd);
  await ok('resources add api --url https://api.test --scopes read');
  const printed = await ok(
    `clients add chat --redirect-uris ${callbackOf('chat')} --resources api --allowed-groups ops`,
  );
  const settings = Object.fromEntries(
    printed
      .trim()
      .split('\n')
      .map((line) => line.split(/ +/)),
  );
  expect(settings).toMatchObject({ issuer: `${app.url}/oidc`, client_id: 'chat' });
  await expect.poll(async () => (await app.admin('GET', '/clients/chat')).status).toBe(200);
  const chat = oidcClient(app, 'chat', { secret: settings.client_secret });
  const tokens = await chat.signIn();
  expect(tokens.access.aud).toBe('https://api.test');

  expect(await fails('clients add chat --public')).toContain('is taken');
  expect(await ok('clients explain chat --user ada')).toMatch(/ada gets in.*preferred_username +ada/s);
  expect(await json('clients update chat --allowed-groups=')).not.toHaveProperty('allowed_groups');
  expect((await json('keys list --use oidc'))[0].kid).toBe(decodeProtectedHeader(tokens.id_token).kid);

  const { secret } = await json('clients secret chat --grace 1h');
  await expect.poll(async () => (await oidcClient(app, 'chat', { secret }).refresh(tokens)).status).toBe(200);
  expect((await chat.refresh(tokens)).status).toBe(200);
  const [grant] = await json('clients grants chat --user ada');
  await ok(`clients end-grant ${grant.id}`);
  await expect.poll(() => chat.isActive(tokens)).toBe(false);
  await ok('clients delete chat');
  expect(await json('clients list')).toMatchObject([{ id: 'wiki', read_only: true }]);
}, 120_000);
