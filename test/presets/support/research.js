// Research providers at their real addresses, with the responses that they document. All people and ids are made up.
import { ADA, openId } from './open-id.js';

export const LAB = 'urn:geant:example.org:group:lab';

const proxy = (issuer, entitlements) =>
  openId(issuer, {
    scopes: ['eduperson_entitlement'],
    auth: ['basic'],
    profile: { sub: '28c5353b8bb34984@example.org', preferred_username: 'ada', ...ADA, ...entitlements },
  });

const asList = { eduperson_entitlement: [`${LAB}#login.example.org`] };

export const helmholtz = () =>
  proxy('https://login.helmholtz.de/oauth2', { eduperson_entitlement: `${LAB}#login.helmholtz.de` });
export const egi = () => proxy('https://aai.egi.eu/auth/realms/egi', asList);
export const lifescience = () => proxy('https://login.aai.lifescience-ri.eu/oidc/', asList);
export const nfdi = () => proxy('https://infraproxy.nfdi-aai.dfn.de', { entitlements: [LAB] });
export const einfra_cz = () => proxy('https://login.e-infra.cz/oidc/', asList);
export const surf_sram = () => proxy('https://proxy.sram.surf.nl', asList);

export const cilogon = () =>
  openId('https://cilogon.org', {
    scopes: ['org.cilogon.userinfo'],
    profile: {
      sub: 'http://cilogon.org/serverA/users/12345',
      given_name: 'Ada',
      family_name: 'Example',
      email: ADA.email,
      idp: 'https://idp.example.org/idp/shibboleth',
      idp_name: 'Example University',
      isMemberOf: ['admins'],
    },
  });

export const globus = () =>
  openId('https://auth.globus.org', {
    auth: ['basic'],
    header: { alg: 'RS512' },
    discovery: { id_token_signing_alg_values_supported: ['RS512'] },
    profile: {
      sub: 'ae341a98-0000-4000-8000-000000000001',
      preferred_username: 'ada@globusid.org',
      name: ADA.name,
      email: ADA.email,
      organization: 'Example University',
      identity_provider: '41143743-0000-4000-8000-000000000002',
    },
  });

export const indigo_iam = () =>
  openId('https://iam.example.org/', {
    auth: ['basic'],
    profile: { sub: '73f16d93-0000-4000-8000-000000000001', ...ADA, groups: ['lab', 'lab/core'] },
  });

export const cern = () =>
  openId('https://auth.cern.ch/auth/realms/cern', {
    profile: { sub: 'aexample', cern_upn: 'aexample', name: ADA.name, email: ADA.email, cern_roles: ['operator'] },
  });

export const switch_eduid = () =>
  openId('https://login.eduid.ch/', { auth: ['basic'], profile: { sub: 'AW3CJEEOCDQSNR4G', ...ADA } });

export const wikimedia = () => ({
  authorize: 'https://meta.wikimedia.org/w/rest.php/oauth2/authorize',
  token: 'https://meta.wikimedia.org/w/rest.php/oauth2/access_token',
  userinfo: 'https://meta.wikimedia.org/w/rest.php/oauth2/resource/profile',
  scopes: [],
  profile: { sub: 4242, username: 'Ada Ex', realname: '', email: ADA.email, confirmed_email: true, groups: ['user'] },
});

export const feide = (issuer = 'https://auth.dataporten.no', api = 'https://groups-api.dataporten.no') =>
  openId(issuer, {
    scopes: ['userid', 'groups-org', 'groups-edu', 'groups-other'],
    auth: ['basic'],
    profile: { sub: '76a7a061-0000-4000-8000-000000000001', ...ADA },
    api: {
      [`GET ${api}/groups/me/groups`]: ({ scopes }) =>
        scopes.includes('groups-org') ? [{ id: 'fc:org:example.org', type: 'fc:org', displayName: 'Example' }] : [],
    },
  });

export const huggingface = () =>
  openId('https://huggingface.co', {
    scopes: ['read-memberships'],
    auth: ['basic'],
    profile: {
      sub: '62f0a1b2c3d4e5f600000001',
      preferred_username: 'ada-ex',
      ...ADA,
      orgs: [
        { sub: '1', name: 'The Lab', preferred_username: 'lab', securityRestrictions: [] },
        { sub: '2', name: 'lab', preferred_username: 'needs-sso', pendingSSO: true },
        { sub: '3', name: 'lab', preferred_username: 'needs-mfa', securityRestrictions: ['mfa'] },
      ],
    },
  });
