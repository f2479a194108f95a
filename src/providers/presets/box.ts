import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const box: Preset = {
  icon: ICONS.box,
  fields: ['allowed_domains', 'allowed_emails', 'trust_email'],
  registration: {
    url: 'https://app.box.com/developers/console',
    steps: [
      'Create an app with user authentication (OAuth 2.0), and add the callback URL as a redirect URI.',
      'Turn off every application scope that Box lets you turn off.',
    ],
  },
  isPublic: () => true,
  scope: false,
  defaults: () => ({
    label: 'Box',
    authorization_url: 'https://account.box.com/api/oauth2/authorize',
    token_url: 'https://api.box.com/oauth2/token',
    userinfo_url: 'https://api.box.com/2.0/users/me',
    revocation_url: 'https://api.box.com/oauth2/revoke',
    attribute_map: { user_id: 'id', email: 'login', avatar_url: 'avatar_url' },
  }),
};
