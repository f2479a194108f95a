import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/machine.js';
import { startPassmint, startProvider } from '../support/passmint.js';

const OAUTH2_HOOKS_MODULE = join(ROOT, 'examples/hooks/hooks.mjs');

const startForge = () =>
  startProvider({
    authMethods: ['client_secret_post'],
    users: [
      { sub: 'ada', account: { id: 1, handle: 'ada', plan: 'pro', roles: 'dev ops' } },
      { sub: 'bob', account: { id: 2, handle: 'bob' } },
      { sub: 'cy', account: { id: 3, handle: 'cy', suspended: true } },
    ],
    userinfo: ({ account }) => ({ account }),
  });

test('examples/hooks signs people in through its own preset, adds its claims and refuses the suspended', async () => {
  const forge = await startForge();
  const app = await startPassmint({
    OAUTH2_HOOKS_MODULE,
    OAUTH2_PRESET: 'forge',
    OAUTH2_SITE: forge.url,
    OAUTH2_CLIENT_ID: forge.clientId,
    OAUTH2_CLIENT_SECRET: forge.clientSecret,
  });

  expect((await app.login()).claims).toMatchObject({
    sub: 'ada',
    provider: 'forge',
    provider_user_id: '1',
    groups: ['dev', 'ops'],
    plan: 'pro',
    quota_gb: 100,
  });
  expect(forge.requests.map(({ url }) => url.pathname)).toEqual(['/oauth/authorize', '/oauth/token', '/api/userinfo']);
  expect((await app.login({ login_hint: 'bob' })).claims).toMatchObject({ sub: 'bob', quota_gb: 1 });
  expect((await app.login({ login_hint: 'cy' })).reason).toBe('login_refused');
});

test("a hooks module's preset also serves providers that are added at run time", async () => {
  const forge = await startForge();
  const app = await startPassmint({ OAUTH2_HOOKS_MODULE, OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' });
  const fields = { preset: 'forge', client_id: forge.clientId, client_secret: forge.clientSecret };

  expect((await app.admin('PUT', '/providers/acme', fields)).body.fields).toHaveProperty('site');
  await app.admin('PUT', '/providers/acme', { ...fields, site: forge.url });
  expect((await app.login()).claims).toMatchObject({ sub: 'acme:ada', quota_gb: 100 });
});
