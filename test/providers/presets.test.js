import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { fieldsSchema } from '../../src/providers/fields.js';
import { PRESETS } from '../../src/providers/presets/index.js';
import { startOidcProvider } from '../support/oidc-provider.js';
import { baseEnv, providerEnv, startPassmint } from '../support/passmint.js';
import { needsOpenssl } from './support/certificates.js';
import { browserFor, startAgainst, startInternet } from './support/internet.js';
import { CLIENT } from './support/stand-in.js';
import * as real from './support/stand-ins.js';

needsOpenssl();

const NEEDED = {
  apple: real.APPLE_FIELDS,
  keycloak: { issuer: 'https://sso.example.org/realms/lab' },
  authentik: { issuer: 'https://sso.example.org/application/o/lab/' },
  auth0: { issuer: 'lab.auth0.example' },
  okta: { issuer: 'lab.okta.example' },
};

const ADA = { name: 'Ada Example', email: 'ada@example.org', email_verified: true };
const CLAIMS = {
  github: { provider_user_id: '1234567', username: 'ada-ex', ...ADA, name: undefined },
  google: { provider_user_id: '108000000000000000001', username: 'ada@example.org', ...ADA },
  microsoft: { provider_user_id: `${real.TENANT}:${real.OBJECT}`, ...ADA },
  apple: { provider_user_id: '001234.0a1b2c.0987', ...ADA, email: 'x1@privaterelay.appleid.com' },
  gitlab: { provider_user_id: '4242', ...ADA, groups: ['lab', 'lab/core'] },
  discord: { provider_user_id: '912345678901234567', ...ADA, name: 'ada' },
  twitter: { provider_user_id: '1500000000000000001', ...ADA },
  facebook: { provider_user_id: '10200000000000001', ...ADA, email_verified: false },
  linkedin: { provider_user_id: 'aB3xY_z9', ...ADA },
  bitbucket: { provider_user_id: `{${real.OBJECT}}`, ...ADA },
  orcid: { provider_user_id: real.ORCID, name: 'Ada Example' },
  orcid_sandbox: { provider_user_id: real.ORCID, name: 'Ada Example' },
  keycloak: { provider_user_id: real.OBJECT, ...ADA, groups: ['/lab/core'] },
  authentik: { provider_user_id: '9f86d081884c7d65', ...ADA, email_verified: false, groups: ['lab'] },
  auth0: { provider_user_id: 'auth0|64ab', ...ADA },
  okta: { provider_user_id: '00u1abcd', ...ADA },
};

function expectClaimsOf(preset, { claims, detail }) {
  expect(detail).toBeUndefined();
  const { provider_user_id, username, name, email, email_verified = false, groups } = claims;
  expect({ provider_user_id, username, name, email, email_verified, groups }).toEqual({
    username: provider_user_id,
    email_verified: false,
    ...CLAIMS[preset],
  });
}

// The other presets are tested in test/presets.
describe.each(Object.keys(CLAIMS))('the %s preset', (preset) => {
  test('signs a user in, with the right client authentication at the first try', async () => {
    const provider = real.STAND_INS[preset]();
    const { internet, login } = await startAgainst(provider, { preset, ...NEEDED[preset] });

    expectClaimsOf(preset, await login());
    expect(internet.calls.filter((call) => call === `POST ${provider.token}`)).toHaveLength(1);
    expect((await login({ switch: '1' })).reason).toBeFalsy();
  });

  test('can be shown with no fields', () => {
    expect(fieldsSchema.parse(PRESETS.get(preset).defaults({})).label).toBeTruthy();
  });
});

describe('a preset that is pointed elsewhere', () => {
  const site = 'https://own.example';
  const ELSEWHERE = {
    github: () => real.github(site, `${site}/api/v3`),
    microsoft: () => real.microsoft({ site, graph: site }),
    google: () => ({
      ...real.gitlab(site),
      ...{ claims: real.google().claims, profile: real.google().claims },
    }),
  };
  const at = (preset) => ELSEWHERE[preset]?.() ?? real.STAND_INS[preset](site, site);
  const hosted = Object.keys(CLAIMS).filter((name) => !PRESETS.get(name).requires?.includes('issuer'));

  test.each(hosted)('by site makes no call to the real %s', async (preset) => {
    const { internet, login } = await startAgainst(at(preset), { preset, ...NEEDED[preset], site });
    expectClaimsOf(preset, await login());
    expect(internet.hosts()).toEqual(['own.example']);
  });

  test.each([
    ['github', { issuer: `${site}/login/oauth` }],
    ['github', { authorization_url: `${site}/login/oauth/authorize` }],
    ['gitlab', { issuer: 'own.example' }],
    ['microsoft', { issuer: `${site}/common/v2.0` }],
    ['apple', { issuer: site }],
    ['orcid', { issuer: site }],
    ['bitbucket', { authorization_url: `${site}/site/oauth2/authorize` }],
  ])('takes all of %s along with %o', async (preset, fields) => {
    const { internet, login } = await startAgainst(at(preset), { preset, ...NEEDED[preset], ...fields });
    expectClaimsOf(preset, await login());
    expect(internet.hosts()).toEqual(['own.example']);
  });

  test("accepts the real issuer behind a gateway that is set by endpoints, and not at a site of one's own", async () => {
    const gateway = { ...real.github(site, `${site}/api`), callback: real.github().callback };
    const endpoints = {
      authorization_url: gateway.authorize,
      token_url: gateway.token,
      userinfo_url: gateway.userinfo,
    };
    const { app, internet, login } = await startAgainst(gateway, { preset: 'github', ...endpoints });
    expectClaimsOf('github', await login());
    expect(internet.hosts()).toEqual(['own.example']);

    await app.restart({ OAUTH2_SITE: site });
    expect((await login()).reason).toBe('issuer_mismatch');
  });

  test('does not hand the old accounts to the new place', async () => {
    const [hub, enterprise] = [real.github(), at('github')];
    const internet = await startInternet(hub, enterprise);
    const fields = { OAUTH2_PRESET: 'github', OAUTH2_CLIENT_ID: CLIENT.client_id };
    const app = await startPassmint({ ...internet.env, ...fields, OAUTH2_CLIENT_SECRET: CLIENT.client_secret });
    expect((await app.login({ browser: browserFor(app, internet) })).claims.username).toBe('ada-ex');

    await app.restart({ OAUTH2_AUTHORIZATION_URL: enterprise.authorize });
    expect((await app.login({ browser: browserFor(app, internet) })).reason).toBe('provider_changed');
  });
});

test.each(['github', 'google', 'gitlab', 'discord', 'twitter', 'facebook', 'orcid', 'okta'])(
  'a token that %s gave an app can be revoked there',
  async (preset) => {
    const redirect_uri = 'https://app.example.org/back';
    const fields = { preset, ...NEEDED[preset], pass_tokens: true, app_redirect_uris: redirect_uri };
    const { app, internet } = await startAgainst(real.STAND_INS[preset](), fields);
    const code_verifier = 'v'.repeat(43);
    const code_challenge = createHash('sha256').update(code_verifier).digest('base64url');
    const { url } = (await app.send(`/url?${new URLSearchParams({ redirect_uri, code_challenge })}`)).body;
    const back = new URL((await browserFor(app, internet).send(url)).location).searchParams;
    const { body } = await app.post('/token', { provider: preset, ...Object.fromEntries(back), code_verifier });
    const token = body.provider_tokens.access_token;
    expect(internet.isLive(token)).toBe(true);

    const revoked = await app.send(`/providers/${preset}/revoke`, { json: { token }, bearer: body.token });
    expect(revoked.status).toBe(200);
    expect(internet.isLive(token)).toBe(false);
  },
);

test('one instance signs users in through oidc-provider, GitHub and Apple side by side', async () => {
  const env = { ...(await baseEnv()), OAUTH2_BASE_URL: 'https://app.example.org' };
  const corp = await startOidcProvider({ redirect_uris: [`${env.OAUTH2_BASE_URL}/auth/callback/corp`] });
  const internet = await startInternet(real.github(), real.apple());
  const app = await startPassmint({
    ...env,
    ...internet.env,
    OAUTH2_PROVIDERS: 'corp,github,apple',
    ...providerEnv('corp', corp.fields),
    ...providerEnv('github', CLIENT),
    ...providerEnv('apple', { ...CLIENT, ...real.APPLE_FIELDS }),
  });

  const logins = await Promise.all(
    ['corp', 'github', 'apple'].map((provider) =>
      app.login({ browser: browserFor(app, internet), provider, login_hint: 'kim' }),
    ),
  );
  expect(logins.map(({ claims }) => claims.sub)).toEqual(['corp:kim', 'github:ada-ex', 'apple:001234.0a1b2c.0987']);
  expect(await Promise.all(logins.map(({ token }) => app.verify(token)))).toEqual([200, 200, 200]);
});
