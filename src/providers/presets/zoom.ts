import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const zoom: Preset = {
  icon: ICONS.zoom,
  fields: ['allowed_domains', 'allowed_emails'],
  registration: {
    url: 'https://marketplace.zoom.us/develop/create',
    steps: ['Create a user-managed app with the callback URL as its redirect URL.', 'Add the scope user:read:user.'],
  },
  isPublic: () => true,
  authMethod: 'client_secret_basic',
  scope: false,
  defaults: () => ({
    label: 'Zoom',
    authorization_url: 'https://zoom.us/oauth/authorize',
    token_url: 'https://zoom.us/oauth/token',
    userinfo_url: 'https://api.zoom.us/v2/users/me',
    revocation_url: 'https://zoom.us/oauth/revoke',
    attribute_map: {
      user_id: 'id',
      display_name: 'display_name',
      given_name: 'first_name',
      surname: 'last_name',
      avatar_url: 'pic_url',
    },
  }),
  derive: ({ email, verified }) => ({ email, email_verified: verified === 1 }),
};
