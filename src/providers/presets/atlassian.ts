import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const atlassian: Preset = {
  icon: ICONS.atlassian,
  fields: ['allowed_domains', 'allowed_emails', 'trust_email'],
  registration: {
    url: 'https://developer.atlassian.com/console/myapps/',
    steps: [
      'Create an OAuth 2.0 integration, and set the callback URL under Authorization.',
      'Add the User identity API under Permissions, and turn on sharing under Distribution.',
    ],
  },
  isPublic: () => true,
  offline: { scope: 'offline_access' },
  defaults: () => ({
    label: 'Atlassian',
    authorization_url: 'https://auth.atlassian.com/authorize',
    token_url: 'https://auth.atlassian.com/oauth/token',
    userinfo_url: 'https://api.atlassian.com/me',
    scope: 'read:me',
    authorize_params: 'audience=api.atlassian.com&prompt=consent',
    attribute_map: { user_id: 'account_id' },
  }),
};
