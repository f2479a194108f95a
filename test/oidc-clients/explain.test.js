import { expect, test } from 'vitest';
import { callbackOf, startIssuer } from '../support/oidc.js';

const API = 'https://api.test';
const explain = async (app, id, question) => (await app.admin('POST', `/clients/${id}/explain`, question)).body;

test('a dry run gives the scopes and claims of a real sign-in, and writes nothing', async () => {
  const { app, wiki } = await startIssuer({
    clients: { wiki: { resources: 'api', groups_filter: '*ops', consent: true, safe_usernames: true } },
    resources: { api: { url: API, scopes: 'read,write=upload', claims: 'email,groups' } },
  });
  await app.login();
  const scope = 'openid profile groups permissions read write';
  const events = await app.events('');
  const found = await explain(app, 'wiki', { user: 'ada', scope, resource: API });
  expect(await app.events('')).toEqual(events);
  expect(found).toMatchObject({ allowed: true, dropped_scope: ['permissions', 'write'], needs_consent: true });

  const tokens = await wiki.signIn({ scope });
  expect(found.scope.join(' ')).toBe(tokens.scope);
  expect(found.claims).toEqual((await wiki.userinfo(tokens)).body);
  expect(tokens.access).toMatchObject(found.access_claims);
  expect(found.access_claims).toHaveProperty('email');
  expect(await explain(app, 'wiki', { user: tokens.id.sub, scope, resource: 'api' })).toEqual({
    ...found,
    needs_consent: false,
  });
});

test('a dry run refuses whom a real request refuses, and names the rule', async () => {
  const { app, wiki } = await startIssuer({ clients: { wiki: { allowed_groups: 'ops' } } });
  await app.login();
  expect((await wiki.authorize({ login_hint: 'bob' })).status).toBe(403);
  const [{ data }] = await app.events('client.denied');
  expect(await explain(app, 'wiki', { user: 'bob' })).toMatchObject({ allowed: false, reason: data.reason });
  expect((await explain(app, 'wiki', { user: 'ada' })).allowed).toBe(true);

  await app.admin('PUT', '/clients/off', { redirect_uris: callbackOf('off'), enabled: false });
  await app.admin('PUT', '/clients/job', { grant_types: 'client_credentials' });
  const refusal = (reason) => ({ allowed: false, reason: expect.stringContaining(reason) });
  expect(await explain(app, 'off', { user: 'ada' })).toEqual(refusal('turned off'));
  expect(await explain(app, 'job', { user: 'ada' })).toEqual(refusal('grant_types'));
  expect(await explain(app, 'wiki', { user: 'ada', resource: API })).toEqual(refusal('resource'));
  await app.admin('PATCH', '/users/ada', { disabled: true });
  expect(await explain(app, 'wiki', { user: 'ada' })).toEqual(refusal('disabled'));

  expect((await explain(app, 'wiki', { user: 'nobody' })).error).toBe('not_found');
  expect((await explain(app, 'nothing', { user: 'ada' })).error).toBe('not_found');
  expect((await explain(app, 'wiki', { user: 'ada', scopes: 'openid' })).fields).toHaveProperty('scopes');
});
