import { createRemoteJWKSet, decodeProtectedHeader, jwtVerify } from 'jose';
import { expect, test } from 'vitest';
import { onBothDatabases } from '../support/databases.js';
import { startOidcProvider } from '../support/oidc-provider.js';
import { baseEnv, startPassmint, startWithProvider } from '../support/passmint.js';

onBothDatabases('a login', (database) => {
  test('through oidc-provider gives a token that verifies here and against the JWKS', async () => {
    const env = await baseEnv(database);
    const idp = await startOidcProvider({ redirect_uris: [`${env.OAUTH2_BASE_URL}/auth/callback`] });
    const app = await startPassmint({ ...env, ...idp.env });

    const { token, claims, location, authorization } = await app.login({ login_hint: 'ada', next: '/docs?page=2' });

    expect(location).toBe(`${app.base}/docs?page=2`);
    expect(Object.fromEntries(authorization)).toMatchObject({
      code_challenge_method: 'S256',
      scope: 'openid profile email',
      nonce: expect.any(String),
    });
    expect(claims).toEqual({
      iss: 'dserver',
      aud: 'dserver',
      sub: 'ada',
      username: 'ada',
      email: 'ada@example.org',
      email_verified: true,
      name: 'ada Example',
      permissions: ['search', 'retrieve'],
      provider: 'oauth2',
      provider_user_id: 'ada',
      iat: expect.any(Number),
      nbf: claims.iat,
      exp: claims.iat + 24 * 3600,
      jti: expect.any(String),
      sid: expect.any(String),
      uid: expect.any(String),
    });
    expect((await app.post('/verify', { token })).body).toEqual({ valid: true, claims });
    expect(decodeProtectedHeader(token)).toEqual({ alg: 'RS256', typ: 'JWT', kid: expect.any(String) });
    const keys = createRemoteJWKSet(new URL(`${app.url}/.well-known/jwks.json`));
    expect((await jwtVerify(token, keys, { issuer: 'dserver', audience: 'dserver' })).payload).toEqual(claims);
  });

  test('opens a session that mints, refreshes and, at logout, takes all its tokens with it', async () => {
    const { app } = await startWithProvider({}, { database });
    const { browser, token } = await app.login();

    const fetched = await browser.send(`${app.url}/token`);
    expect(fetched.body).toMatchObject({
      username: 'ada',
      provider: 'oauth2',
      token_type: 'Bearer',
      expires_in: 86400,
    });
    expect(fetched.headers['cache-control']).toBe('no-store');
    const byCookie = await browser.send(`${app.url}/refresh`, { method: 'POST' });
    const byToken = await app.post('/refresh', { token });
    const tokens = [token, fetched.body.token, byCookie.body.token, byToken.body.access_token];
    expect(await Promise.all(tokens.map(app.verify))).toEqual([200, 200, 200, 200]);
    expect((await browser.send(`${app.url}/me`)).body).toMatchObject({
      username: 'ada',
      identities: [{ provider: 'oauth2', provider_user_id: 'ada' }],
    });

    expect((await browser.send(`${app.url}/logout`)).location).toBe(`${app.base}/`);
    expect(await Promise.all(tokens.map(app.verify))).toEqual([401, 401, 401, 401]);
    expect(
      browser.jar.getCookiesSync(`${app.url}/token`).filter(({ key }) => !key.startsWith('passmint_login')),
    ).toEqual([]);
    expect((await browser.send(`${app.url}/token`)).body).toMatchObject({
      error: 'unauthenticated',
      login_url: `${app.url}/login`,
    });

    await app.restart();
    expect(await app.verify(token)).toBe(401);
  });

  test('finds the same user again, and a restart keeps users, sessions and keys', async () => {
    const { app } = await startWithProvider({}, { database });
    const first = await app.login();
    await app.restart();

    expect(await app.verify(first.token)).toBe(200);
    expect((await first.browser.send(`${app.url}/token`)).status).toBe(200);
    expect((await app.login()).claims.uid).toBe(first.claims.uid);
    expect((await app.admin('GET', '/users')).body.items).toHaveLength(1);
  });
});

test('the OpenAPI document lists the routes', async () => {
  const app = await startPassmint();
  const { body } = await app.send('/openapi.json');
  expect(Object.keys(body.paths)).toEqual(
    expect.arrayContaining(['/auth/login', '/auth/verify', '/auth/admin/users/{id}']),
  );
});
