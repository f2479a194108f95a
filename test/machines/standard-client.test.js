import * as client from 'openid-client';
import { expect, test } from 'vitest';
import { useChromium } from '../support/chromium.js';
import { EXCHANGE_GRANT, GRANT_SETTINGS, JWT_TYPE, jobToken, workloadRule } from '../support/grants.js';
import { signInAtProvider, startOidcProvider } from '../support/oidc-provider.js';
import { baseEnv, startPassmint, startProvider } from '../support/passmint.js';

const openPage = useChromium();

test('openid-client, given only the issuer, does a device flow, refresh, exchange, introspection and revocation', async () => {
  const env = await baseEnv();
  const issuer = `${env.OAUTH2_BASE_URL}/auth`;
  const idp = await startOidcProvider({ redirect_uris: [`${issuer}/callback`] });
  const app = await startPassmint({ ...env, ...idp.env, ...GRANT_SETTINGS, JWT_ISSUER: issuer });
  const ci = await startProvider();
  await app.admin('PUT', '/workloads/deploy', workloadRule(ci));

  // The one option allows plain HTTP, as this is loopback.
  const config = await client.discovery(new URL(issuer), 'tv', undefined, undefined, {
    execute: [client.allowInsecureRequests],
  });
  const introspect = ({ access_token }) => client.tokenIntrospection(config, access_token);

  const device = await client.initiateDeviceAuthorization(config, {});
  async function approve() {
    const page = await openPage();
    await page.goto(device.verification_uri);
    await signInAtProvider(page, 'ada');
    await page.getByLabel('Code').fill(device.user_code);
    await page.getByRole('button', { name: 'Continue' }).click();
    await page.getByRole('button', { name: 'Approve' }).click();
  }
  const [first] = await Promise.all([client.pollDeviceAuthorizationGrant(config, device), approve()]);
  expect(await introspect(first)).toMatchObject({ active: true, iss: issuer, sub: 'ada' });

  const second = await client.refreshTokenGrant(config, first.refresh_token);
  expect(second.refresh_token).not.toBe(first.refresh_token);
  expect(await introspect(second)).toMatchObject({ active: true, sub: 'ada' });

  const ofJob = await client.genericGrantRequest(config, EXCHANGE_GRANT, {
    subject_token: await jobToken(ci),
    subject_token_type: JWT_TYPE,
  });
  expect(await introspect(ofJob)).toMatchObject({ active: true, sub: 'ci:deploy', permissions: ['deploy'] });

  await client.tokenRevocation(config, second.refresh_token);
  await client.tokenRevocation(config, ofJob.access_token);
  for (const tokens of [first, second, ofJob]) expect(await introspect(tokens)).toEqual({ active: false });
  await expect(client.refreshTokenGrant(config, second.refresh_token)).rejects.toMatchObject({
    error: 'invalid_grant',
  });
});

test('openid-client sees invalid_client when its client is unknown', async () => {
  const app = await startPassmint({ OAUTH2_DEVICE_CLIENTS: 'tv', JWT_ISSUER: 'auto' });
  const options = { algorithm: 'oauth2', execute: [client.allowInsecureRequests] };
  const config = await client.discovery(new URL(app.url), 'unknown', undefined, undefined, options);
  await expect(client.initiateDeviceAuthorization(config, {})).rejects.toMatchObject({ error: 'invalid_client' });
});
