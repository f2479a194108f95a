import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../src/base/time.js';
import { onBothDatabases, rowsOf } from '../support/databases.js';
import { pkce } from '../support/oidc.js';
import { startPassmint } from '../support/passmint.js';
import { sweepAfter } from '../support/sweeping.js';
import { LOCAL_CALLBACK, MCP, startDynamic } from './dynamic.js';

const OPEN = { OIDC_REGISTRATION_REDIRECTS: 'loopback, https://Chat.test/, cursor://' };
const discovery = async (app) => (await app.send('/oidc/.well-known/openid-configuration')).body;

test('dynamic clients are off by default, and discovery says when they are on', async () => {
  const { app, register } = await startDynamic();
  expect((await register()).status).toBe(404);
  expect(await discovery(app)).not.toHaveProperty('registration_endpoint');
  expect(await discovery(app)).not.toHaveProperty('client_id_metadata_document_supported');

  await app.restart({ ...OPEN, OIDC_METADATA_HOSTS: 'chat.test' });
  expect(await discovery(app)).toMatchObject({
    registration_endpoint: `${app.url}/oidc/register`,
    client_id_metadata_document_supported: true,
  });
});

test.each([
  ['OIDC_REGISTRATION_REDIRECTS', ['*', 'https:', 'http://chat.test', 'https://chat.test/callback', 'true']],
  ['OIDC_METADATA_HOSTS', ['https://chat.test/client.json', '*chat.test', 'a b/c']],
])('a value of %s that could be misread stops the start', async (name, values) => {
  for (const value of values) await expect(startPassmint({ [name]: value }), value).rejects.toThrow(`${name}: must be`);
});

test('what is not allowed is dropped from a registration', async () => {
  const { app, register } = await startDynamic(OPEN);
  const allowed = ['http://127.0.0.1:33418/', 'https://chat.test/back', 'cursor://app/callback'];
  const refused = [
    ...['https://chat.test.other.test/back', 'https://chat.test:8443/back', 'http://chat.test/back', 'vscode://back'],
    ...[
      'http://localhost.other.test/',
      'http://localhost@other.test/',
      'javascript:alert(1)',
      'https://chat.test/#x',
      '',
    ],
  ];
  const { status, body, headers } = await register({
    client_name: ' Edi\u202etor\n',
    redirect_uris: [...refused, ...allowed],
    grant_types: ['authorization_code', 'refresh_token', 'client_credentials', 'implicit'],
    scope: 'openid admin',
    allowed_groups: 'x',
  });
  expect([status, headers['access-control-allow-origin']]).toEqual([201, '*']);
  expect(body).toEqual({
    client_id: expect.any(String),
    client_id_issued_at: expect.any(Number),
    client_name: 'Edi tor',
    redirect_uris: allowed,
    grant_types: ['authorization_code', 'refresh_token'],
    response_types: ['code'],
    token_endpoint_auth_method: 'none',
  });
  expect(await app.events('client.registered')).toMatchObject([{ data: { client: body.client_id } }]);

  const tooMany = Array.from({ length: 300 }, (_, index) => `${LOCAL_CALLBACK}/${index}`);
  for (const redirect_uris of [refused, [], undefined, LOCAL_CALLBACK, [1], tooMany])
    expect(await register({ redirect_uris })).toMatchObject({ status: 400, body: { error: 'invalid_redirect_uri' } });
  for (const wrong of [{ client_name: {} }, { grant_types: 1 }, { token_endpoint_auth_method: 'private_key_jwt' }])
    expect(await register(wrong)).toMatchObject({ status: 400, body: { error: 'invalid_client_metadata' } });
});

test('a registered client asks every time, and gets only access to a resource that allows it', async () => {
  const { app, registered } = await startDynamic(OPEN);
  const client = await registered({ client_name: '<b>Editor</b>' });
  const { challenge } = pkce();
  // Until a user has approved it, an error is a page, and never a redirect.
  for (const query of [{}, { ...challenge, prompt: 'none' }, { ...challenge, resource: 'https://closed.test' }])
    expect(await client.authorize(query)).toMatchObject({ status: 400, location: undefined });

  const tokens = await client.signIn({ scope: 'openid email offline_access read write', resource: `${MCP}/` });
  expect(tokens).toMatchObject({ scope: 'read', access: { aud: MCP, client_id: client.id }, id: undefined });
  expect((await client.userinfo(tokens)).status).toBe(401);
  expect(await client.refresh(tokens)).toMatchObject({ status: 200, id: undefined });

  const again = await client.authorize({ ...challenge, browser: tokens.browser });
  for (const shown of ['&lt;b>Editor', 'unverified', 'localhost', 'Lab tools']) expect(again.text).toContain(shown);
  expect((await client.submit(again, { decision: 'deny' })).returned.error).toBe('access_denied');
  expect((await client.token({ grant_type: 'client_credentials', resource: MCP })).error).toBe('unauthorized_client');
  expect((await client.post('/device', {})).body.error).toBe('unauthorized_client');
  expect((await app.admin('PUT', `/clients/${client.id}`, { redirect_uris: LOCAL_CALLBACK })).status).toBe(400);
});

test('the account page lists a registered client only while it holds a grant', async () => {
  const { app, registered } = await startDynamic(OPEN);
  const client = await registered();
  const { browser, refresh_token } = await client.signIn();
  const account = async () => (await browser.send(`${app.url}/account`)).text;
  expect(await account()).toMatch(/Editor.*unverified.*Lab tools/s);
  await client.post('/revoke', { token: refresh_token });
  expect(await account()).not.toContain('Editor');
});

test('a client that asks for a secret has to send it, and still needs PKCE', async () => {
  const { app, register, clientWith } = await startDynamic(OPEN);
  const { client_id, client_secret } = (await register({ token_endpoint_auth_method: 'client_secret_post' })).body;
  const client = clientWith(client_id, client_secret);
  const tokens = await client.signIn();
  expect((await clientWith(client_id).refresh(tokens)).error).toBe('invalid_client');
  expect((await client.refresh(tokens)).status).toBe(200);
  expect((await client.authorize()).returned.error).toBe('invalid_request');
  expect(JSON.stringify([app.logs, await rowsOf(app, 'oidc_dynamic_clients')])).not.toContain(client_secret);
});

test('a narrower setting also binds clients that have registered already', async () => {
  const { app, registered } = await startDynamic(OPEN);
  const client = await registered();
  const tokens = await client.signIn();
  await app.restart({ OIDC_REGISTRATION_REDIRECTS: 'https://chat.test' });
  expect((await client.refresh(tokens)).error).toBe('invalid_client');
  await app.restart({ OIDC_REGISTRATION_REDIRECTS: 'off' });
  expect(await client.isActive(tokens)).toBe(false);
  await app.restart({ ...OPEN, OIDC_RESOURCE_MCP_DYNAMIC_CLIENTS: 'false' });
  expect([await client.isActive(tokens), (await client.refresh(tokens)).error]).toEqual([false, 'invalid_grant']);
});

test('registering counts as a login start for the rate limit', async () => {
  const { app, register } = await startDynamic({ ...OPEN, OAUTH2_RATE_LIMIT: '2' });
  expect([(await register()).status, (await register()).status, (await register()).status]).toEqual([201, 201, 429]);
  expect((await app.send('/login')).status).toBe(429);
});

onBothDatabases('stored registrations', (database) => {
  test('one that nobody approves lasts a day, and an approved one until it has long been idle', async () => {
    const { app, registered } = await startDynamic(OPEN, { database });
    const [unused, approved] = [await registered(), await registered()];
    await approved.signIn();
    await approved.signIn();
    await sweepAfter(app, DAY + HOUR);
    expect((await unused.authorize(pkce().challenge)).status).toBe(400);
    expect(await rowsOf(app, 'oidc_dynamic_clients')).toMatchObject([{ id: approved.id }]);

    await sweepAfter(app, 400 * DAY);
    expect([await rowsOf(app, 'oidc_dynamic_clients'), await rowsOf(app, 'oidc_consents')]).toEqual([[], []]);
  });

  test("beyond a user's 100 that hold no grant, the idlest make room, and other users' stay", async () => {
    const { app, registered } = await startDynamic(OPEN, { database });
    const [inUse, idle, ofBob] = [await registered(), await registered(), await registered()];
    const tokens = await inUse.signIn();
    for (const [client, login_hint] of [
      [idle, 'ada'],
      [ofBob, 'bob'],
      [ofBob, 'ada'],
    ])
      await client.post('/revoke', { token: (await client.signIn({ login_hint })).refresh_token });
    const newer = {
      description: '{}',
      approved: 1,
      approved_by: tokens.access.sub,
      expires_at: Date.now() + 200 * DAY,
    };
    const rows = Array.from({ length: 100 }, (_, index) => ({ ...newer, id: `newer-${index}` }));
    await app.service().db.insertInto('oidc_dynamic_clients').values(rows).execute();

    await (await registered()).signIn();
    const ids = (await rowsOf(app, 'oidc_dynamic_clients')).map(({ id }) => id);
    expect([ids.length, ...[inUse, idle, ofBob].map(({ id }) => ids.includes(id))]).toEqual([103, true, false, true]);
    expect(JSON.stringify(await rowsOf(app, 'oidc_consents'))).not.toContain(idle.id);
    expect((await inUse.refresh(tokens)).status).toBe(200);
  });

  test('beyond 10,000 that nobody has approved, the oldest make room', async () => {
    const { app, registered } = await startDynamic(OPEN, { database });
    const approved = await registered();
    await approved.signIn();
    const expires_at = Date.now() + HOUR;
    for (let start = 0; start < 10_000; start += 2000) {
      const rows = Array.from({ length: 2000 }, (_, index) => start + index).map((number) => ({
        ...{ id: `old-${number}`, description: '{}', approved: 0, expires_at: expires_at + number },
      }));
      await app.service().db.insertInto('oidc_dynamic_clients').values(rows).execute();
    }
    const newest = await registered();
    const ids = (await rowsOf(app, 'oidc_dynamic_clients')).map(({ id }) => id);
    expect(ids).toHaveLength(10_001);
    expect([approved.id, newest.id, 'old-1', 'old-0'].map((id) => ids.includes(id))).toEqual([true, true, true, false]);
  });
});
