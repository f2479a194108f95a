import { SignJWT } from 'jose';
import { expect, test } from 'vitest';
import { checkedByBackend, KEYS, startInPluginFolder, startManualProvider } from './support.js';

const PROFILE = { email: 'ada@example.org', name: 'Ada Example' };

// The plugin's logins gave no permissions, and its refresh and shared key named no provider.
test.each([
  ['a login', { ...PROFILE, provider: 'orcid', provider_user_id: '0000-0002-1825-0097' }],
  ['a refresh', PROFILE],
  ['its shared key', { permissions: ['search', 'retrieve'] }],
])("the plugin's token from %s verifies, and refreshes with the same claims and no more", async (_origin, own) => {
  const app = await startInPluginFolder((await startManualProvider()).lines);
  const iat = Math.floor(Date.now() / 1000);
  const lasting = { iss: 'dserver', aud: 'dserver', sub: 'ada', username: 'ada', ...own };
  const claims = { ...lasting, iat, nbf: iat, exp: iat + 3600 };
  const token = await new SignJWT(claims).setProtectedHeader({ alg: 'RS256', typ: 'JWT' }).sign(KEYS.privateKey);

  expect((await app.post('/verify', { token })).body).toEqual({ valid: true, claims });
  const next = await checkedByBackend((await app.post('/refresh', { token })).body.token);
  expect(next).toMatchObject(lasting);
  expect([next.permissions, next.exp > claims.exp]).toEqual([own.permissions, true]);
});
