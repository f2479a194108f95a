// What a preset in a hooks module can do, as docs/extending.md describes it.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../support/machine.js';
import { byHand, startWithMock } from './support/service.js';

function startWithPreset(members, fields = {}) {
  const module = join(tempFolder(), 'hooks.mjs');
  writeFileSync(module, `export const presets = { own: { defaults: () => ({}), ${members} } };`);
  const own = (mock) => ({ ...byHand(mock), preset: 'own', ...fields });
  return startWithMock(own, {}, { OAUTH2_HOOKS_MODULE: module });
}

test.each([
  ['a full URL', "provider.site + '/v2/userinfo'"],
  ['a path below site', "'v2/userinfo'"],
])('api.get reads %s as the user, with more headers and no userinfo_url', async (_, url) => {
  const { provider, calls, login } = await startWithPreset(
    `fetchMore: ({ provider, api }) => api.get(${url}, { headers: { Accept: 'application/vnd.own+json' } })`,
    { userinfo_url: '' },
  );
  expect((await login()).claims).toMatchObject({ sub: 'ada', email: 'ada@example.org' });
  expect(calls('userinfo')).toMatchObject([{ headers: { accept: 'application/vnd.own+json' } }]);
  provider.faults.userinfo = { status: 403 };
  expect(await login()).toMatchObject({ reason: 'provider_error', detail: expect.stringContaining('403') });
});

test('a fetchMore that throws fails the login with its message', async () => {
  const { login } = await startWithPreset("fetchMore() { throw new Error('No plan.'); }");
  expect(await login()).toMatchObject({ reason: 'hook_failed', detail: expect.stringContaining('No plan.') });
});

test('userinfoRequest sets the URL, the method, the body and more headers', async () => {
  const { calls, login } = await startWithPreset(
    "userinfoRequest: ({ url, tokens }) => ({ url: url + '?for=' + tokens.token_type, method: 'POST', body: 'a=1', headers: { version: '2' } })",
  );
  expect((await login()).claims.sub).toBe('ada');
  const [{ url, form, headers }] = calls('userinfo');
  expect([url.search, form.get('a'), headers.version]).toEqual(['?for=Bearer', '1', '2']);
});
