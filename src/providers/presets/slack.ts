import type { Preset } from '../preset.js';
import { onlyTenant } from './shared/quirks.js';

export const slack: Preset = {
  fields: ['tenant', 'allowed_tenants'],
  registration: {
    url: 'https://api.slack.com/apps',
    steps: [
      'Create an app, and add the callback URL under OAuth & Permissions. It must be HTTPS.',
      'Add the user token scopes openid, profile and email.',
    ],
  },
  isPublic: () => true,
  defaults: ({ tenant }) => ({
    label: 'Slack',
    issuer: 'https://slack.com',
    scope: 'openid profile email',
    // Other clients sign in without PKCE here. The nonce ties the code to the browser.
    pkce: false,
    // This only preselects the workspace.
    ...(tenant && { authorize_params: `team=${tenant}` }),
    ...onlyTenant(tenant),
  }),
  tenant: (profile) => profile['https://slack.com/team_id'],
};
