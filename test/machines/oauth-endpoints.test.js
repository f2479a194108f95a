import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/time.js';
import { onBothDatabases } from '../support/databases.js';
import {
  appLogin,
  DEVICE_GRANT,
  EXCHANGE_GRANT,
  granted,
  outcome,
  personalKey,
  startWithGrants,
} from '../support/grants.js';
import { startPassmint } from '../support/passmint.js';

const revoke = async (app, token, more) => outcome(await app.send('/revoke', { form: { token, ...more } }));
const introspect = (app, token) => app.send('/introspect', { form: { token } });

onBothDatabases('revocation (RFC 7009)', (database) => {
  test('of a JWT ends that token alone, for good', async () => {
    const { app } = await startWithGrants({}, { database });
    const first = await appLogin(app);
    expect(await revoke(app, first.token)).toBe('200');
    expect((await app.send('/forward', { bearer: first.token })).status).toBe(401);
    expect((await app.post('/refresh', { token: first.token })).status).toBe(401);

    const second = await granted(app.post('/refresh', { refresh_token: first.refresh_token }));
    await app.restart();
    expect([await app.verify(first.token), await app.verify(second.token)]).toEqual([401, 200]);
  });

  test('of a refresh token ends its session, whatever the hint says', async () => {
    const { app } = await startWithGrants({}, { database });
    const [{ token, refresh_token }, other] = [await appLogin(app), await appLogin(app)];
    expect(await revoke(app, refresh_token, { token_type_hint: 'access_token' })).toBe('200');

    expect((await app.post('/refresh', { refresh_token })).status).toBe(401);
    expect([await app.verify(token), await app.verify(other.token)]).toEqual([401, 200]);
  });

  test('of a personal key ends the key and its tokens', async () => {
    const { app } = await startWithGrants({}, { database });
    await app.login();
    const key = await personalKey(app);
    const { token } = await granted(app.post('/token', key));
    expect(await revoke(app, key.api_key)).toBe('200');
    expect([(await app.post('/token', key)).status, await app.verify(token)]).toEqual([401, 401]);
  });
});

test('revoking an unknown or forged token succeeds and ends nothing, and none at all is a 400', async () => {
  const { app, provider } = await startWithGrants();
  const { token, claims } = await app.login();
  for (const other of ['unknown', 'pmk_unknown', claims.sid, claims.jti, await provider.sign(claims)])
    expect(await revoke(app, other)).toBe('200');
  expect(await app.verify(token)).toBe(200);
  expect(await revoke(app, '')).toBe('400 invalid_request');
});

test('introspection (RFC 7662) gives the claims of a live JWT, and of anything else only "active: false"', async () => {
  const { app } = await startWithGrants();
  const [{ token, claims }, revoked] = [await app.login(), await app.login()];
  await revoke(app, revoked.token);

  const live = await introspect(app, token);
  expect(live.body).toEqual({ ...claims, active: true, token_type: 'Bearer' });
  expect(live.headers['cache-control']).toBe('no-store');
  for (const other of [revoked.token, 'unknown'])
    expect((await introspect(app, other)).body).toEqual({ active: false });
  app.advance(24 * HOUR);
  expect((await introspect(app, token)).body).toEqual({ active: false });
  expect(outcome(await app.post('/introspect', {}))).toBe('400 invalid_request');
});

test('discovery names the public URLs, and the device flow only when it is on', async () => {
  const url = 'https://example.org/sso/id';
  const app = await startPassmint({
    OAUTH2_BASE_URL: 'https://example.org/sso',
    OAUTH2_ROUTE_PREFIX: '/id',
    JWT_ISSUER: url,
  });
  const discover = async () => (await app.send('/.well-known/openid-configuration')).body;
  expect(await discover()).toEqual({
    issuer: url,
    jwks_uri: `${url}/.well-known/jwks.json`,
    token_endpoint: `${url}/token`,
    revocation_endpoint: `${url}/revoke`,
    introspection_endpoint: `${url}/introspect`,
    grant_types_supported: ['refresh_token', EXCHANGE_GRANT],
    id_token_signing_alg_values_supported: ['RS256'],
    token_endpoint_auth_methods_supported: ['none'],
    revocation_endpoint_auth_methods_supported: ['none'],
    introspection_endpoint_auth_methods_supported: ['none'],
  });

  for (const path of ['/id/.well-known/oauth-authorization-server', '/.well-known/oauth-authorization-server/sso/id'])
    expect(await (await fetch(app.local + path)).json()).toEqual(await discover());

  await app.restart({ OAUTH2_DEVICE_CLIENTS: 'tv', JWT_ALGORITHM: 'ES256' });
  const { keys } = (await app.send('/.well-known/jwks.json')).body;
  expect(await discover()).toMatchObject({
    id_token_signing_alg_values_supported: expect.arrayContaining(keys.map(({ alg }) => alg)),
    device_authorization_endpoint: `${url}/device/code`,
    grant_types_supported: ['refresh_token', DEVICE_GRANT, EXCHANGE_GRANT],
  });
});
