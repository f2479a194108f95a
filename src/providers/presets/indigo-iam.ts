import type { Preset } from '../preset.js';
import { entitlementGroups } from './shared/entitlements.js';
import { acceptsTrailingSlash, unverifiedEmail } from './shared/quirks.js';

export const indigoIam: Preset = {
  requires: ['issuer'],
  fields: ['allowed_groups', 'admin_group', 'trust_email'],
  registration: {
    steps: [
      'In the dashboard of your IAM, add a client with the callback URL as its redirect URI.',
      'Allow the authorization code grant and the scopes openid, profile and email.',
      "The issuer is the IAM's own address.",
    ],
  },
  authMethod: 'client_secret_basic',
  groupsScope: false,
  defaults: ({ site }) => ({
    label: 'INDIGO IAM',
    ...(site && { issuer: site }),
    scope: 'openid profile email',
    // Each of its token profiles has another claim for groups.
    attribute_map: { groups: ['groups', 'wlcg.groups', 'entitlement_groups'] },
  }),
  acceptsIssuer: acceptsTrailingSlash,
  // It sets the flag on every account that it creates, whether or not the address was confirmed.
  derive: (profile, provider) => ({
    ...unverifiedEmail(profile),
    entitlement_groups: entitlementGroups(profile, provider),
  }),
};
