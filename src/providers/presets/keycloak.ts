import type { Preset } from '../preset.js';

export const keycloak: Preset = {
  requires: ['issuer'],
  fields: ['allowed_groups', 'admin_group'],
  registration: {
    steps: [
      'In your realm, create an OpenID Connect client with client authentication on and the callback URL.',
      'The issuer is https://<host>/realms/<realm>.',
    ],
  },
  offline: { scope: 'offline_access' },
  defaults: ({ site }) => ({ label: 'Keycloak', ...(site && { issuer: site }), scope: 'openid profile email' }),
};
