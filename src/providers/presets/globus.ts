import type { Preset } from '../preset.js';
import { onlyTenant } from './shared/quirks.js';

export const globus: Preset = {
  fields: ['allowed_tenants', 'trust_email'],
  registration: {
    url: 'https://app.globus.org/settings/developers',
    steps: ['Register a portal or web application with the callback URL as its redirect.', 'Add a client secret.'],
  },
  isPublic: () => true,
  authMethod: 'client_secret_basic',
  offline: { parameters: 'access_type=offline' },
  defaults: ({ tenant }) => ({
    label: 'Globus',
    issuer: 'https://auth.globus.org',
    scope: 'openid profile email',
    ...onlyTenant(tenant),
    attribute_map: { affiliation: 'organization' },
  }),
  // The id that Globus has given the identity provider of the account's primary identity.
  tenant: ({ identity_provider }) => identity_provider,
};
