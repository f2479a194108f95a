// openid-client, which checks every response against the specifications, and is given nothing but the issuer.
import * as openid from 'openid-client';
import { expect, test } from 'vitest';
import { CLIENT_SECRET, callbackOf, startIssuer } from '../support/oidc.js';

const resource = 'https://api.test/';

test('openid-client completes every flow', async () => {
  const fields = {
    grant_types: 'authorization_code,refresh_token,device_code,client_credentials',
    resources: 'api:read',
    post_logout_redirect_uris: 'https://wiki.test/bye',
  };
  const resources = { api: { url: resource, scopes: 'read' } };
  const { app, wiki } = await startIssuer({ clients: { wiki: fields }, resources });
  const execute = [openid.allowInsecureRequests, openid.enableNonRepudiationChecks];
  const discover = (authentication, algorithm) =>
    openid.discovery(new URL(wiki.issuer), 'wiki', undefined, authentication, { execute, algorithm });
  const config = await discover(openid.ClientSecretBasic(CLIENT_SECRET));

  const checks = {
    pkceCodeVerifier: openid.randomPKCECodeVerifier(),
    expectedState: 's',
    expectedNonce: 'n',
    maxAge: 60,
  };
  const url = openid.buildAuthorizationUrl(config, {
    ...{ redirect_uri: callbackOf('wiki'), scope: 'openid email', resource, state: 's', nonce: 'n', max_age: '60' },
    code_challenge: await openid.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
    code_challenge_method: 'S256',
  });
  const { browser, location } = await wiki.visit(app.agent(), url.href);
  const first = await openid.authorizationCodeGrant(config, new URL(location), checks, { resource });
  const { sub } = first.claims();
  const tokens = await openid.refreshTokenGrant(config, first.refresh_token);
  expect(await openid.fetchUserInfo(config, tokens.access_token, sub)).toMatchObject({ email: 'ada@corp.test' });
  expect(await openid.tokenIntrospection(config, tokens.access_token)).toMatchObject({
    active: true,
    sub,
    aud: resource,
  });
  await openid.tokenRevocation(config, tokens.refresh_token);
  await expect(openid.refreshTokenGrant(config, tokens.refresh_token)).rejects.toMatchObject({
    error: 'invalid_grant',
  });

  const device = await openid.initiateDeviceAuthorization(config, { scope: 'openid' });
  await browser.send(`${app.url}/device`, { form: { user_code: device.user_code, decision: 'approve' } });
  expect((await openid.pollDeviceAuthorizationGrant(config, { ...device, interval: 0 })).claims().sub).toBe(sub);

  const byRfc8414 = await discover(openid.ClientSecretPost(CLIENT_SECRET), 'oauth2');
  expect((await openid.clientCredentialsGrant(byRfc8414, { resource })).scope).toBe('read');
  const wrong = await discover(openid.ClientSecretPost('wrong'));
  await expect(openid.clientCredentialsGrant(wrong)).rejects.toMatchObject({ error: 'invalid_client' });

  const post_logout_redirect_uri = fields.post_logout_redirect_uris;
  const logout = openid.buildEndSessionUrl(config, { id_token_hint: tokens.id_token, post_logout_redirect_uri });
  expect((await wiki.visit(browser, logout.href)).location).toBe(post_logout_redirect_uri);

  const logged = JSON.stringify([app.logs, await app.events('')]);
  const code = new URL(location).searchParams.get('code');
  for (const secret of [
    CLIENT_SECRET,
    code,
    first.refresh_token,
    tokens.id_token,
    tokens.access_token,
    device.device_code,
  ])
    expect(logged).not.toContain(secret);
});
