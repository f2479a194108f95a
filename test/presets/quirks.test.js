import { describe, expect, test } from 'vitest';
import { needsOpenssl } from '../providers/support/certificates.js';
import { CLIENT } from '../providers/support/stand-in.js';
import { feide, LAB } from './support/research.js';
import { startPreset } from './support/start.js';
import { nextcloud } from './support/work-and-consumer.js';

needsOpenssl();

describe('entitlements', () => {
  test('of both claims are groups, whichever server vouches for them', async () => {
    const { provider, login } = await startPreset('helmholtz', { allowed_groups: LAB });
    provider.profile.entitlements = [`${LAB}#other.example`, `${LAB}:role=owner#a`, 'https://example.org/a#b', 7];
    expect((await login()).claims.groups.toSorted()).toEqual(['https://example.org/a#b', LAB, `${LAB}:role=owner`]);

    provider.profile.entitlements = undefined;
    provider.profile.eduperson_entitlement = `${LAB}-two#${LAB}`;
    expect((await login()).reason).toBe('group_not_allowed');
  });

  test('must come from the authority that a rule names', async () => {
    const { provider, login } = await startPreset('egi', { allowed_groups: `${LAB}#login.example.org` });
    expect((await login()).reason).toBeUndefined();
    provider.profile.eduperson_entitlement = [`${LAB}#other.example`];
    expect((await login()).reason).toBe('group_not_allowed');
  });
});

test.each([
  ['slack', { allowed_tenants: 'T0R7GR' }, 'https://slack.com/team_id'],
  ['slack', { tenant: 'T0R7GR' }, 'https://slack.com/team_id'],
  ['salesforce', { tenant: '00Dxx01' }, 'organization_id'],
  ['cilogon', { allowed_tenants: 'urn:mace:incommon:example.org,https://idp.example.org/idp/shibboleth' }, 'idp'],
  ['globus', { allowed_tenants: '41143743-0000-4000-8000-000000000002' }, 'identity_provider'],
])('%s with %o admits only that tenant', async (preset, fields, claim) => {
  const { provider, login } = await startPreset(preset, fields);
  expect((await login()).reason).toBeUndefined();
  for (const other of ['another', undefined]) {
    provider.profile[claim] = other;
    expect((await login()).reason).toBe('tenant_not_allowed');
  }
});

test.each([
  ['kakao', 'is_email_valid', false],
  ['kakao', 'is_email_verified', false],
  ['zoom', 'verified', 0],
  ['wikimedia', 'confirmed_email', false],
])('an address at %s is not verified when %s is %s', async (preset, flag, value) => {
  const { provider, login } = await startPreset(preset);
  (provider.profile.kakao_account ?? provider.profile)[flag] = value;
  expect((await login()).claims).toMatchObject({ email: 'ada@example.org', email_verified: false });
});

describe('Feide', () => {
  const fields = { allowed_groups: 'fc:org:example.org' };

  test('gives groups by id from its groups API, and an outage there fails the login', async () => {
    const { provider, login } = await startPreset('feide', fields);
    expect((await login()).claims.groups).toEqual(['fc:org:example.org']);
    provider.api = {};
    expect((await login()).reason).toBe('groups_unavailable');
  });

  test('at another site sends no token to the real groups API', async () => {
    const site = 'https://own.example';
    const { internet, login } = await startPreset('feide', { ...fields, site }, feide(site, site));
    expect((await login()).reason).toBeUndefined();
    expect(internet.hosts()).toEqual(['own.example']);
  });
});

test("Cognito's logout gets its own parameters", async () => {
  const { app, provider, login } = await startPreset('cognito', { provider_logout: true });
  const target = new URL((await (await login()).browser.send(`${app.url}/logout`)).location);
  expect(target.origin + target.pathname).toBe(provider.discovery.end_session_endpoint);
  expect(Object.fromEntries(target.searchParams)).toEqual({ client_id: CLIENT.client_id, logout_uri: `${app.base}/` });
});

test("a Nextcloud user's id stays one segment of the profile's URL", async () => {
  const { login } = await startPreset('nextcloud', {}, nextcloud('a/../b?c#d'));
  expect((await login()).claims.provider_user_id).toBe('a/../b?c#d');
});

test('a preset with no scope still sends one that the operator gives', async () => {
  const { provider, login } = await startPreset('kakao', { scope: 'account_email' });
  provider.scopes = ['account_email'];
  provider.refusesToAuthorize = ({ scope }) => !scope && 'scope';
  expect((await login()).reason).toBeUndefined();
});
