// The modules of the OpenID Foundation's Basic RP and Config RP plans, rebuilt on the mock. This is no certification.

import { UnsecuredJWT } from 'jose';
import { describe, expect, test } from 'vitest';
import { createSigner } from '../../src/testing/signer.js';
import { replacing, startWithMock } from '../providers/support/service.js';

const stranger = await createSigner();

async function expectAccepted({ login }) {
  const { claims, detail } = await login();
  expect(detail ?? claims.sub).toBe('ada');
}

async function expectRefused({ app, login }, reason, words) {
  expect(await login()).toMatchObject({ reason, token: undefined, detail: expect.stringContaining(words) });
  expect((await app.admin('GET', '/users')).body.items).toEqual([]);
}

/** The plans allow either outcome. Passmint refuses, even where the provider advertises `none`. */
async function unsignedIsRefused() {
  const discovery = (document) => ({ ...document, id_token_signing_alg_values_supported: ['none', 'RS256'] });
  const tokenResponse = replacing((claims) => new UnsecuredJWT(claims).encode());
  await expectRefused(await startWithMock({}, { discovery, tokenResponse }), 'invalid_id_token', 'alg');
}

async function startWithoutKeyIds(others) {
  const started = await startWithMock();
  const { provider } = started;
  const keys = [...others, provider.signer.jwk].map(({ kid: _, ...key }) => key);
  provider.faults.jwks = { status: 200, body: { keys } };
  provider.tokenResponse = replacing((claims) => provider.sign(claims, { kid: undefined }));
  return started;
}

describe('Basic RP', () => {
  test('oidcc-client-test', async () => {
    const started = await startWithMock();
    await expectAccepted(started);
    const steps = started.provider.requests.map(({ endpoint }) => endpoint);
    expect(steps).toEqual(['discovery', 'authorize', 'token', 'jwks', 'userinfo']);
  });

  test.each([
    ['invalid-iss', { iss: 'https://other.example' }, 'issuer'],
    ['invalid-aud', { aud: 'another-client' }, 'aud'],
    ['missing-sub', { sub: undefined }, 'sub'],
    ['missing-iat', { iat: undefined }, 'iat'],
    ['nonce-invalid', { nonce: 'of-another-login' }, 'nonce'],
  ])('oidcc-client-test-%s', async (_, changes, words) => {
    const idTokenClaims = (claims) => ({ ...claims, ...changes });
    await expectRefused(await startWithMock({}, { idTokenClaims }), 'invalid_id_token', words);
  });

  test('oidcc-client-test-idtoken-sig-rs256', async () => {
    const started = await startWithMock();
    started.provider.tokenResponse = replacing((claims) => started.provider.sign(claims, { alg: 'RS256' }));
    await expectAccepted(started);
  });

  test('oidcc-client-test-kid-absent-single-jwks', async () => expectAccepted(await startWithoutKeyIds([])));

  test('oidcc-client-test-kid-absent-multiple-jwks', async () =>
    expectAccepted(await startWithoutKeyIds([stranger.jwk])));

  test('oidcc-client-test-idtoken-sig-none', unsignedIsRefused);

  test('oidcc-client-test-invalid-sig-rs256', async () => {
    const started = await startWithMock();
    const { provider } = started;
    provider.tokenResponse = replacing((claims) => stranger.sign(claims, { kid: provider.signer.jwk.kid }));
    await expectRefused(started, 'invalid_id_token', 'signature');
  });

  test('oidcc-client-test-userinfo-invalid-sub', async () => {
    const started = await startWithMock();
    for (const sub of ['kim', undefined]) {
      started.provider.userinfo = (user) => ({ ...user, sub });
      await expectRefused(started, 'provider_invalid_response', 'different sub than the ID token');
    }
  });

  test('oidcc-client-test-scope-userinfo-claims', async () => {
    const idTokenClaims = ({ name: _name, email: _email, email_verified: _verified, ...rest }) => rest;
    const { authorization, claims } = await (await startWithMock({}, { idTokenClaims })).login();
    expect(authorization.get('scope')).toBe('openid profile email');
    expect(claims).toMatchObject({ name: 'Ada Example', email: 'ada@example.org', email_verified: true });
  });

  test('oidcc-client-test-client-secret-basic', async () => {
    const started = await startWithMock({}, { authMethods: ['client_secret_basic'] });
    await expectAccepted(started);
    expect(started.calls('token').map(({ form }) => form.has('client_secret'))).toEqual([false]);
  });
});

describe('Config RP', () => {
  test.each([
    ['discovery-openid-config', 'token_endpoint', 'token'],
    ['discovery-jwks-uri-keys', 'jwks_uri', 'jwks'],
  ])('oidcc-client-test-%s', async (_, name, endpoint) => {
    const discovery = (document) => ({ ...document, [name]: `${document.issuer}/unguessable/${endpoint}` });
    const started = await startWithMock({}, { discovery });
    await expectAccepted(started);
    expect(started.calls(endpoint).map(({ url }) => url.pathname)).toEqual([`/unguessable/${endpoint}`]);
  });

  test('oidcc-client-test-discovery-issuer-mismatch', async () => {
    const discovery = (document) => ({ ...document, issuer: `${document.issuer}/other` });
    const started = await startWithMock({}, { discovery });
    await expectRefused(started, 'issuer_mismatch', '/other');
    expect(started.calls('authorize')).toEqual([]);
  });

  test('oidcc-client-test-idtoken-sig-none', unsignedIsRefused);

  test('oidcc-client-test-signing-key-rotation', async () => {
    const started = await startWithMock();
    await expectAccepted(started);
    await started.provider.rotateKeys();
    await expectAccepted(started);
    expect(started.calls('jwks')).toHaveLength(2);
  });

  test('oidcc-client-test-signing-key-rotation-just-before-signing', async () => {
    const started = await startWithMock();
    await expectAccepted(started);
    started.provider.tokenResponse = replacing(async (claims) => {
      await started.provider.rotateKeys();
      return started.provider.sign(claims);
    });
    await expectAccepted(started);
  });
});
