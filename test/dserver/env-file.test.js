import { describe, expect, test } from 'vitest';
import { startOidcProvider } from '../support/oidc-provider.js';
import { BASE, checkedByBackend, startInPluginFolder, startManualProvider, WEBAPP } from './support.js';

const ORCID_ID = '0000-0002-1825-0097';

describe.each([
  ['as it is', false],
  ['with OAUTH2_COMPAT', true],
])("the plugin's .env, %s,", (_mode, compat) => {
  test('signs in at an OpenID provider whose endpoints it names', async () => {
    const { issuer, fields } = await startOidcProvider({ redirect_uris: [`${BASE}/auth/callback`] });
    const app = await startInPluginFolder(
      `OAUTH2_PROVIDER_NAME=keycloak
OAUTH2_AUTHORIZATION_URL=${issuer}/auth
OAUTH2_TOKEN_URL=${issuer}/token
OAUTH2_USERINFO_URL=${issuer}/me
OAUTH2_CLIENT_ID=${fields.client_id}
OAUTH2_CLIENT_SECRET=${fields.client_secret}
OAUTH2_SCOPE=openid email profile
OAUTH2_ATTRIBUTE_MAP=sub:user_id,email:email,name:display_name
OAUTH2_USERNAME_FIELD=email
`,
      { compat },
    );

    const { token, location } = await app.login({ login_hint: 'grace' });

    const claims = await checkedByBackend(token);
    expect(claims).toMatchObject({
      sub: 'grace@example.org',
      username: 'grace@example.org',
      email: 'grace@example.org',
      name: 'grace Example',
      provider: 'keycloak',
      provider_user_id: 'grace',
      exp: claims.iat + 8 * 3600,
    });
    expect(location).toBe(compat ? `${WEBAPP}/?token=${token}` : `${WEBAPP}/`);
    expect(app.service().config.warnings).toEqual([]);
  });

  test('signs in at a provider that puts the identity in its token response', async () => {
    const { provider, lines } = await startManualProvider({
      tokenResponse: ({ access_token }) => ({
        access_token,
        token_type: 'bearer',
        scope: '/authenticate',
        orcid: ORCID_ID,
        name: 'Josiah Carberry',
      }),
    });
    const app = await startInPluginFolder(
      `${lines}OAUTH2_PROVIDER_NAME=orcid
OAUTH2_SCOPE=/authenticate
OAUTH2_ATTRIBUTE_MAP=orcid:user_id,name:display_name
OAUTH2_USERNAME_FIELD=user_id
`,
      { compat },
    );

    const { token, authorization } = await app.login();

    expect(await checkedByBackend(token)).toMatchObject({
      sub: ORCID_ID,
      username: ORCID_ID,
      name: 'Josiah Carberry',
      provider: 'orcid',
      provider_user_id: ORCID_ID,
    });
    expect(Object.fromEntries(authorization)).toMatchObject({
      scope: '/authenticate',
      redirect_uri: `${BASE}/auth/callback`,
    });
    expect(provider.requests.map(({ endpoint }) => endpoint)).toEqual(['authorize', 'token']);
    expect((await app.send('/info')).body).toMatchObject({
      provider: 'orcid',
      login_url: `${BASE}/auth/login`,
      configured: true,
    });
  });
});

test('OAUTH2_AUTO_PROVISION_USERS=false, which the plugin ignored, keeps out all who were not added', async () => {
  const { withUserinfo } = await startManualProvider();
  const app = await startInPluginFolder(`${withUserinfo}OAUTH2_AUTO_PROVISION_USERS=false\n`, { compat: true });
  expect((await app.login()).location).toBe(`${WEBAPP}/login?error=auth_failed&reason=user_not_provisioned`);

  await app.admin('POST', '/users', { username: 'ada', provider: 'oauth2', provider_user_id: 'ada' });
  expect((await app.login()).claims.sub).toBe('ada');
});
