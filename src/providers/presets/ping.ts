import type { Preset } from '../preset.js';

export const ping: Preset = {
  requires: ['issuer'],
  fields: ['allowed_groups', 'admin_group', 'trust_email'],
  registration: {
    steps: [
      'In the PingOne console, add an OIDC web app with the callback URL as its redirect URI, and turn it on.',
      'Allow the scopes profile and email. To use groups, map the attribute groups to Group Names.',
      'The issuer is https://auth.pingone.com/<environment id>/as, with the domain of your region.',
    ],
  },
  authMethod: 'client_secret_basic',
  defaults: ({ site }) => ({ label: 'Ping Identity', ...(site && { issuer: site }), scope: 'openid profile email' }),
};
