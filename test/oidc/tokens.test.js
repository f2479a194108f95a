import fc from 'fast-check';
import { decodeProtectedHeader } from 'jose';
import { expect, test } from 'vitest';
import { safeUsername } from '../../src/clients/claims.js';
import { ADA, CLIENT_SECRET, oidcClient, startIssuer } from '../support/oidc.js';

const API = { url: 'https://api.test/v1', scopes: 'read,write=upload' };

test('each client gets the claims of its scopes and fields, the same in the ID token and from userinfo', async () => {
  const wiki = {
    scopes: 'openid email groups permissions',
    groups_filter: 'op*',
    claims: 'claim_floor',
    token_ttl: '5m',
  };
  const settings = { OAUTH2_ADMIN_GROUP: 'ops', OAUTH2_ATTRIBUTE_MAP: 'name:claim_floor,sub:claim_secret' };
  const { app, ...clients } = await startIssuer({ clients: { wiki, lab: {} }, settings });
  const scope = 'openid profile email groups permissions offline_access';
  const ada = await clients.wiki.signIn({ scope });
  const { body } = await clients.wiki.userinfo(ada);
  expect(ada).toMatchObject({ scope: 'openid email groups permissions', expires_in: 300, id: body });
  expect(body).toEqual({
    sub: (await app.admin('GET', '/users?q=ada')).body.items[0].id,
    email: ADA.email,
    email_verified: true,
    groups: ['ops'],
    permissions: ['search', 'retrieve'],
    floor: ADA.name,
  });
  expect(decodeProtectedHeader(ada.access_token).typ).toBe('at+jwt');
  expect(Object.keys(ada.access).sort().join()).toBe('aud,client_id,exp,grant_id,iat,iss,jti,scope,sub,username');
  expect(ada.access.aud).toBe(`${clients.wiki.issuer}/userinfo`);

  const atLab = await clients.lab.signIn({ browser: ada.browser });
  expect([atLab.id.sub, atLab.id.floor, atLab.id.sid === ada.id.sid]).toEqual([body.sub, undefined, false]);

  const bob = await clients.wiki.signIn({ scope, login_hint: 'bob' });
  expect([bob.id.groups, bob.id.email, bob.id.email_verified], 'an unverified address').toEqual([
    [],
    undefined,
    undefined,
  ]);

  const refused = await clients.wiki.userinfo(await clients.wiki.signIn({ browser: ada.browser, scope: 'email' }));
  expect([refused.status, refused.headers['www-authenticate']]).toEqual([401, 'Bearer error="invalid_token"']);
  expect((await app.send('/oidc/userinfo')).headers['www-authenticate']).toBe('Bearer');
  expect((await app.send('/oidc/userinfo/emails', { bearer: ada.access_token })).body.error).toBe('not_found');
});

test('a safe username is plain, short, and never the same for two users', () => {
  expect(safeUsername({ id: 'a', username: 'ada.lovelace' })).toBe('ada.lovelace');
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme', minLength: 1, maxLength: 60 }), fc.uuid(), (username, id) => {
      const safe = safeUsername({ id, username });
      expect(safe).toMatch(/^(?=.{1,40}$)[A-Za-z0-9]+([._-][A-Za-z0-9]+)*$/);
      if (safe !== username) expect(safeUsername({ id: 'an impostor', username: safe })).not.toBe(safe);
    }),
  );
});

test("a resource's tokens have its audience, claims and scopes, under its rules and the client's", async () => {
  const resources = {
    api: { ...API, claims: 'email,groups', groups_filter: 'dev', token_ttl: '10m' },
    vault: { url: 'https://vault.test', allowed_permissions: 'keys' },
  };
  const { app, wiki, both } = await startIssuer({
    clients: { wiki: { resources: 'api' }, both: { resources: 'api,vault' } },
    resources,
  });
  const tokens = await wiki.signIn({ scope: 'openid' });
  const { browser } = tokens;
  expect(tokens).toMatchObject({ scope: 'openid read', expires_in: 600, id: { aud: 'wiki' } });
  expect(tokens.access).toMatchObject({ aud: API.url, email: ADA.email, groups: ['dev'], username: 'ada' });
  expect(await wiki.isActive(tokens, { resource: 'https://API.test/v1/' })).toBe(true);
  expect(await wiki.isActive(tokens, { resource: 'https://vault.test' })).toBe(false);
  expect(await wiki.isActive({ access_token: tokens.refresh_token })).toBe(false);
  expect((await both.authorize({ browser, resource: 'https://vault.test' })).status).toBe(403);
  expect((await both.signIn({ browser })).access.aud).toBe(`${wiki.issuer}/userinfo`);

  const setPermissions = (permissions) => app.admin('PATCH', `/users/${tokens.id.sub}`, { permissions });
  await setPermissions(['upload']);
  expect((await wiki.refresh(tokens)).scope, 'a refresh never widens').toBe('openid read');
  const writer = await wiki.signIn({ browser, scope: 'read write' });
  const narrowed = await wiki.refresh(writer, { scope: 'write openid' });
  expect([writer.scope, narrowed.scope, narrowed.id_token]).toEqual(['read write', 'write', undefined]);
  expect((await wiki.refresh(narrowed, { scope: 'email' })).error).toBe('invalid_scope');
  await setPermissions([]);
  expect((await wiki.refresh(narrowed)).scope).toBe('read');

  expect((await app.send('/oidc/resources/api')).body).toMatchObject({
    resource: API.url,
    authorization_servers: [wiki.issuer],
    scopes_supported: ['read', 'write'],
  });
});

test('groups that would make a token too large for a header are left out, and it says so', async () => {
  const groups = Array.from({ length: 1000 }, (_, index) => String(index).padEnd(70, 'g'));
  const resources = { api: { ...API, claims: 'groups' } };
  const { wiki } = await startIssuer({
    clients: { wiki: { resources: 'api' } },
    resources,
    mock: { users: [{ ...ADA, groups }] },
  });
  const tokens = await wiki.signIn();
  for (const claims of [tokens.id, tokens.access])
    expect([claims.groups, claims.groups_omitted]).toEqual([undefined, true]);
  expect((await wiki.userinfo(tokens)).body.groups).toEqual(groups);
});

test('client credentials give a token for one resource, with the scopes that the client itself holds', async () => {
  const secret = `${CLIENT_SECRET}+/%41:=`;
  const machine = { grant_types: 'client_credentials', allowed_groups: 'nobody' };
  const clients = { job: { ...machine, secret, resources: 'api:write' }, bare: machine, wiki: {} };
  const { job, bare, wiki } = await startIssuer({ clients, resources: { api: API } });
  const grant = { grant_type: 'client_credentials' };
  const tokens = await job.token({ ...grant, scope: 'openid read write' });
  expect(tokens.access).toMatchObject({ sub: 'client:job', client_id: 'job', aud: API.url, scope: 'write' });
  expect([tokens.id_token, tokens.refresh_token, await job.isActive(tokens)]).toEqual([undefined, undefined, true]);
  expect((await job.userinfo(tokens)).status).toBe(401);
  expect((await bare.token(grant)).error).toBe('invalid_target');
  expect((await wiki.token(grant)).error).toBe('unauthorized_client');
  expect((await wiki.token({ grant_type: 'password' })).error).toBe('unsupported_grant_type');

  const byBasic = (password) =>
    job.token(
      { ...grant, client_secret: undefined },
      { headers: { authorization: `Basic ${btoa(`job:${password}`)}` } },
    );
  for (const password of [secret, encodeURIComponent(secret)]) expect((await byBasic(password)).status).toBe(200);
  expect(await byBasic('wrong')).toMatchObject({
    status: 401,
    headers: { 'www-authenticate': expect.stringMatching(/^Basic /) },
  });

  expect((await wiki.post('/revoke', { token: tokens.access_token })).body.error).toBe('invalid_grant');
  expect(await job.isActive(tokens)).toBe(true);
  await job.post('/revoke', { token: tokens.access_token });
  expect([await job.isActive(tokens), await job.isActive(await job.token(grant))]).toEqual([false, true]);
});

test('a new secret replaces the old one, at once or after a grace period', async () => {
  const { app } = await startIssuer({ clients: {}, resources: { api: API } });
  const first = await app.admin('PUT', '/clients/job', { grant_types: ['client_credentials'], resources: ['api'] });
  const works = async ({ body: { secret } }) =>
    (await oidcClient(app, 'job', { secret }).token({ grant_type: 'client_credentials' })).status === 200;
  const second = await app.admin('POST', '/clients/job/secret', { grace: '1h' });
  expect([await works(first), await works(second)]).toEqual([true, true]);
  app.advance(3600_000);
  expect([await works(first), await works(second)]).toEqual([false, true]);
  const third = await app.admin('POST', '/clients/job/secret');
  expect([await works(second), await works(third)]).toEqual([false, true]);
});

test('a device is approved on the device page, under the rules, and outlasts its approver’s logout', async () => {
  const tv = { public: true, label: 'Telly', grant_types: 'device_code,refresh_token', allowed_groups: 'ops' };
  const { app, ...clients } = await startIssuer({ clients: { tv, other: tv, wiki: {} } });
  const poll = ({ device_code }, client = clients.tv) =>
    client.token({ grant_type: 'urn:ietf:params:oauth:grant-type:device_code', device_code });
  async function decide(login_hint, decision) {
    const { body: asked } = await clients.tv.post('/device', { scope: 'openid email' });
    expect((await poll(asked)).error).toBe('authorization_pending');
    const { browser } = await app.login({ login_hint });
    const page = { ...(await browser.send(asked.verification_uri_complete)), browser };
    return { asked, page, browser, answer: await clients.tv.submit(page, { decision }) };
  }
  expect((await clients.wiki.post('/device')).body.error).toBe('unauthorized_client');

  const refused = await decide('bob', 'approve');
  expect([refused.page.status, refused.answer.status, (await poll(refused.asked)).error]).toEqual([
    403,
    403,
    'access_denied',
  ]);
  expect((await poll((await decide('ada', 'deny')).asked)).error).toBe('access_denied');

  const { asked, page, browser } = await decide('ada', 'approve');
  expect(page.text).toMatch(/Telly.*See your email address/s);
  expect((await poll(asked, clients.other)).error).toBe('invalid_grant');
  const tokens = await poll(asked);
  expect([tokens.id.email, (await poll(asked)).error]).toEqual([ADA.email, 'invalid_grant']);
  await browser.send(`${app.url}/logout`);
  expect((await clients.tv.refresh(tokens)).status).toBe(200);
});
