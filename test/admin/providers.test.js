import { expect, test } from 'vitest';
import { onBothDatabases } from '../support/databases.js';
import { startPassmint, startProvider, startWithProvider } from '../support/passmint.js';

const PRIVATE = { OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' };

async function startWithStored(database, fields) {
  const [app, provider] = [await startPassmint(PRIVATE, { database }), await startProvider()];
  const created = await app.admin('PUT', '/providers/corp', { ...provider.fields, ...fields });
  return { app, provider, created };
}

onBothDatabases('a provider added at run time', (database) => {
  test('works, changes, goes off and goes away with effect on the next request', async () => {
    const { app, created } = await startWithStored(database);
    expect(created).toMatchObject({
      status: 201,
      body: { id: 'corp', callback_url: `${app.url}/callback/corp`, read_only: false },
    });
    const { claims, browser, token } = await app.login();
    expect(claims.username).toBe('corp:ada');

    await app.admin('PATCH', '/providers/corp', { allowed_domains: ['other.test'] });
    expect((await app.login()).reason).toBe('email_not_allowed');
    await app.admin('PATCH', '/providers/corp', { allowed_domains: null, enabled: false });
    expect((await app.login({ provider: 'corp' })).reason).toBe('unknown_provider');
    expect((await browser.send(`${app.url}/token`)).status).toBe(401);
    await app.admin('PATCH', '/providers/corp', { enabled: true });
    await app.restart();
    expect((await app.login()).claims.uid).toBe(claims.uid);

    expect((await app.admin('DELETE', '/providers/corp')).body.error).toBe('provider_in_use');
    expect((await app.admin('DELETE', '/providers/corp?force=true')).status).toBe(204);
    expect([(await app.login()).reason, await app.verify(token)]).toEqual(['not_configured', 401]);
    expect((await app.events('provider.changed')).map(({ data }) => data.change)).toEqual([
      'created',
      'updated',
      'updated',
      'updated',
      'deleted',
    ]);
  });

  test('has secrets that are encrypted and write-only, and survive putting back what was read', async () => {
    const { app, provider, created } = await startWithStored(database, {
      attribute_map: 'name:affiliation',
      group_permissions: 'ops:deploy',
    });
    const [read, list] = [await app.admin('GET', '/providers/corp'), await app.admin('GET', '/providers')];
    const stored = JSON.stringify(
      await Promise.all(
        ['providers', 'audit'].map((table) => app.service().db.selectFrom(table).selectAll().execute()),
      ),
    );
    expect([created.text, read.text, list.text, stored].join()).not.toContain(provider.clientSecret);

    expect(await app.admin('PUT', '/providers/corp', read.body)).toMatchObject({ status: 200, body: read.body });
    expect((await app.login()).token).toBeDefined();
  });

  test('keeps both of two changes made at once', async () => {
    const { app } = await startWithStored(database);
    const changes = [{ label: 'Corp' }, { hidden: true }, { admin_group: 'root' }, { trust_email: true }];
    await Promise.all(changes.map((change) => app.admin('PATCH', '/providers/corp', change)));
    expect((await app.admin('GET', '/providers/corp')).body).toMatchObject(Object.assign({}, ...changes));
  });

  test.each([
    ['keep', true],
    ['unlink', false],
  ])('needs a word on a new upstream: rebind=%s', async (rebind, samePeople) => {
    const { app } = await startWithStored(database);
    const before = await app.login();
    const { fields } = await startProvider();

    expect((await app.admin('PATCH', '/providers/corp', fields)).body.error).toBe('rebind_required');
    expect((await app.admin('PATCH', '/providers/corp', { attribute_map: 'email:user_id' })).body.error).toBe(
      'rebind_required',
    );
    expect((await app.admin('PATCH', `/providers/corp?rebind=${rebind}`, fields)).status).toBe(200);

    const after = await app.login();
    expect(after.claims?.uid ?? after.reason).toBe(samePeople ? before.claims.uid : 'account_exists');
    expect(await app.verify(before.token)).toBe(samePeople ? 200 : 401);
  });

  test('that is deleted as the last way in also ends a session that had left its own provider', async () => {
    const { app } = await startWithStored(database);
    await app.admin('PUT', '/providers/other', (await startProvider()).fields);
    const { browser } = await app.login({ provider: 'corp' });
    await app.login({ browser, path: '/connect/other' });
    await browser.send(`${app.url}/disconnect/corp`, { method: 'POST' });
    const { token } = (await browser.send(`${app.url}/token`)).body;
    await app.admin('DELETE', '/providers/corp');
    expect(await app.verify(token)).toBe(200);
    await app.admin('DELETE', '/providers/other?force=true');
    expect(await app.verify(token)).toBe(401);
  });

  test('hands no account to a new upstream through a login that overlaps the rebind', async () => {
    const users = Array.from({ length: 12 }, (_, index) => ({ sub: `user${index}` }));
    const { app, provider } = await startWithStored(database);
    provider.users = users;
    await app.login();
    const loginAll = () => Promise.all(users.map(({ sub }) => app.login({ login_hint: sub })));
    const { fields } = await startProvider({ users });

    const racing = loginAll();
    await expect.poll(() => app.events('user.registered'), { interval: 1 }).not.toHaveLength(1);
    await app.admin('PATCH', '/providers/corp?rebind=unlink', fields);
    const earlier = (await racing).map(({ claims }) => claims?.uid).filter(Boolean);

    const later = await loginAll();
    expect(later.filter(({ reason, claims }) => reason || earlier.includes(claims.uid))).toEqual([]);
  });
});

test('an invalid provider is refused field by field, and the stored one stays as it was', async () => {
  const { app, created } = await startWithStored();
  const wrong = {
    label: 'New',
    issuer: 'http://idp.test',
    pkce: 'perhaps',
    attribute_map: 'mail:emial',
    alowed_domains: 'x.test',
    client_id: null,
  };
  const { status, body } = await app.admin('PATCH', '/providers/corp', wrong);

  expect([status, body.error]).toEqual([400, 'invalid_provider']);
  expect(body.fields).toEqual({
    issuer: expect.stringContaining('allow_http'),
    pkce: 'must be true or false.',
    attribute_map: expect.stringContaining('Did you mean email?'),
    alowed_domains: expect.stringContaining('Did you mean allowed_domains?'),
    client_id: expect.stringContaining('is required'),
  });
  expect((await app.admin('GET', '/providers/corp')).body).toEqual(created.body);
  for (const id of ['a%2Fb', 'api_key', '__proto__'])
    expect((await app.admin('PUT', `/providers/${id}`, { preset: 'orcid' })).body.fields).toHaveProperty('id');
});

test('a provider from the environment is read-only, and a changed upstream stops its logins until a rebind', async () => {
  const { app } = await startWithProvider();
  const { claims } = await app.login();
  for (const method of ['PUT', 'PATCH', 'DELETE'])
    expect((await app.admin(method, '/providers/oauth2', {})).body.error).toBe('read_only');

  await app.restart((await startProvider()).env);
  expect((await app.login()).reason).toBe('provider_changed');
  expect(app.logs.at(-2).detail).toContain('passmint providers rebind oauth2');
  expect(await app.events('provider.misconfigured')).toHaveLength(1);
  await app.admin('POST', '/providers/oauth2/rebind', { rebind: 'keep' });
  expect((await app.login()).claims.uid).toBe(claims.uid);
});

test('a stored provider gives way to one in the environment with its id, and the log says so', async () => {
  const { app, provider } = await startWithStored();
  await app.restart({ ...provider.env, OAUTH2_PROVIDER_NAME: 'corp' });
  expect((await app.admin('GET', '/providers')).body.items).toMatchObject([{ id: 'corp', read_only: true }]);
  expect(app.logs.filter(({ msg }) => /stored provider is ignored/.test(msg))).toMatchObject([{ provider: 'corp' }]);
});

test('a login that began before the upstream changed does not send its code to the new one', async () => {
  const { app } = await startWithStored();
  const browser = app.agent();
  const { callback } = await app.begin(browser);
  const other = await startProvider();
  await app.admin('PATCH', '/providers/corp', other.fields);
  expect((await browser.send(callback)).location).toContain('reason=provider_mismatch');
  expect(other.requests).toEqual([]);
});

test('a login domain leads to one provider only', async () => {
  const { app, provider } = await startWithStored(undefined, { login_domains: 'corp.test' });
  expect(
    (await app.admin('PUT', '/providers/other', { ...provider.fields, login_domains: ['Corp.test'] })).body.fields,
  ).toHaveProperty('login_domains');
  await app.admin('PUT', '/providers/other', provider.fields);
  expect((await app.login({ login_hint: 'kim@corp.test' })).claims.provider).toBe('corp');
});

test('among a thousand providers, a start and a login touch only the one that is used', async () => {
  const { app, provider } = await startWithStored();
  for (let index = 0; index < 1000; index++) await app.admin('PUT', `/providers/p${index}`, provider.fields);
  // A start or a login that opened any of the others would fail on this.
  await app.service().db.updateTable('providers').set({ secrets: 'unreadable' }).where('id', '!=', 'p500').execute();
  await app.restart();
  expect(provider.requests).toEqual([]);
  expect((await app.login({ provider: 'p500' })).claims.username).toBe('p500:ada');
  expect((await app.admin('GET', '/providers?q=p500')).body).toMatchObject({
    items: [{ id: 'p500' }],
    next_cursor: null,
  });
});
