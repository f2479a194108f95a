import type { Preset } from '../preset.js';
import { onlyTenant } from './shared/quirks.js';

export const salesforce: Preset = {
  fields: ['site', 'allowed_tenants'],
  registration: {
    steps: [
      'In Setup, create an external client app or a connected app with OAuth and the callback URL.',
      'Select the scopes openid and id, which includes profile and email.',
      'The consumer key and secret are the client id and secret.',
    ],
  },
  // Anyone can get a developer org.
  isPublic: () => true,
  offline: { scope: 'refresh_token' },
  // `sub` is a URL that holds the org's id and the user's. The user's alone recurs in the org's sandboxes.
  defaults: ({ tenant }) => ({
    label: 'Salesforce',
    issuer: 'https://login.salesforce.com',
    scope: 'openid profile email',
    ...onlyTenant(tenant),
  }),
  tenant: ({ organization_id }) => organization_id,
};
