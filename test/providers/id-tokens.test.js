import { createPublicKey } from 'node:crypto';
import { SignJWT } from 'jose';
import { expect, test } from 'vitest';
import { replacing, startWithMock } from './support/service.js';

test('an ID token is held to its times, its audience and its kind', async () => {
  const { provider, login } = await startWithMock();
  const now = Math.floor(Date.now() / 1000);
  for (const [changes, accepted] of [
    [{ exp: now - 5 }, true],
    [{ exp: now - 120 }, false],
    [{ exp: undefined }, false],
    [{ nbf: now + 600 }, false],
    [{ nonce: undefined }, false],
    [{ sub: { id: 'ada' } }, false],
    [{ aud: ['passmint'] }, true],
    [{ aud: ['passmint', 'other'], azp: 'passmint' }, true],
    [{ aud: ['passmint', 'other'], azp: 'other' }, false],
    [{ events: { 'http://schemas.openid.net/event/backchannel-logout': {} } }, false],
  ]) {
    provider.idTokenClaims = (claims) => ({ ...claims, ...changes });
    expect((await login()).reason, JSON.stringify(changes)).toBe(accepted ? undefined : 'invalid_id_token');
  }
});

test('an OpenID provider must send an ID token that can be read', async () => {
  const { provider, login } = await startWithMock();
  for (const id_token of [undefined, null, '', 7, 'text', 'a.b.c', 'a.b.c.d.e']) {
    provider.tokenResponse = (body) => ({ ...body, id_token });
    expect((await login()).reason, String(id_token)).toBe('invalid_id_token');
  }
});

test('no ID token is needed without the openid scope', async () => {
  expect((await (await startWithMock({ scope: 'profile' })).login()).claims.sub).toBe('ada');
});

test.each([
  [['RS256'], 'client secret', 'invalid_id_token'],
  [undefined, 'client secret', 'invalid_id_token'],
  [['RS256', 'HS256'], 'public key', 'invalid_id_token'],
  [['RS256', 'HS256'], 'client secret', undefined],
])('where %j is advertised, HS256 under the %s gives %s', async (algorithms, key, reason) => {
  const discovery = (document) => ({ ...document, id_token_signing_alg_values_supported: algorithms });
  const { provider, login } = await startWithMock({}, { discovery });
  const pem = createPublicKey({ key: provider.signer.jwk, format: 'jwk' }).export({ type: 'spki', format: 'pem' });
  const secret = Buffer.from(key === 'public key' ? pem : provider.clientSecret);
  provider.tokenResponse = replacing((claims) => new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(secret));
  expect((await login()).reason).toBe(reason);
});

test('rotations in quick succession cost no login, even when the key id stays', async () => {
  const { provider, login } = await startWithMock();
  await login();
  await provider.rotateKeys();
  expect((await Promise.all([login(), login(), login()])).map(({ reason }) => reason)).toEqual(
    Array(3).fill(undefined),
  );

  const { kid } = provider.signer.jwk;
  await provider.rotateKeys();
  provider.signer.jwk.kid = kid;
  provider.tokenResponse = replacing((claims) => provider.sign(claims, { kid }));
  expect((await login()).claims.sub).toBe('ada');
});

test('a key that the provider has withdrawn stops counting once its successor is seen', async () => {
  const { provider, login } = await startWithMock();
  const old = provider.signer;
  await login();
  await provider.rotateKeys();
  await login();
  provider.tokenResponse = replacing(old.sign);
  expect((await login()).reason).toBe('invalid_id_token');
});

test('unknown key ids have the keys fetched at most once a second', async () => {
  const { provider, calls, login } = await startWithMock();
  const start = performance.now();
  await login();
  let count = 0;
  provider.tokenResponse = replacing((claims) => provider.sign(claims, { kid: `unknown-${count++}` }));
  const results = await Promise.all(Array.from({ length: 20 }, () => login()));

  expect(new Set(results.map(({ reason }) => reason))).toEqual(new Set(['invalid_id_token']));
  expect(calls('jwks').length).toBeGreaterThan(1);
  expect(calls('jwks').length).toBeLessThanOrEqual(1 + Math.ceil((performance.now() - start) / 1000));
});
