import type { Preset } from '../preset.js';
import { onlyTenant } from './shared/quirks.js';

export const cilogon: Preset = {
  fields: ['allowed_tenants', 'trust_email'],
  registration: {
    url: 'https://cilogon.org/oauth2/register',
    steps: [
      'Register a client with the callback URL and the scopes openid, profile, email and org.cilogon.userinfo.',
      'Keep the client id and secret, and wait for the approval.',
    ],
  },
  isPublic: () => true,
  // `isMemberOf` is not mapped to groups, since any of thousands of identity providers could assert any value.
  defaults: ({ tenant }) => ({
    label: 'CILogon',
    issuer: 'https://cilogon.org',
    scope: 'openid profile email org.cilogon.userinfo',
    ...onlyTenant(tenant),
    attribute_map: { affiliation: 'idp_name' },
  }),
  // The entity id of the identity provider that the user chose.
  tenant: ({ idp }) => idp,
};
