import { lookUp } from '../../base/json.js';
import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const twitch: Preset = {
  icon: ICONS.twitch,
  fields: ['allowed_domains', 'allowed_emails'],
  registration: {
    url: 'https://dev.twitch.tv/console/apps',
    steps: ['Register a confidential application with the callback URL as its redirect URL.', 'Create a secret.'],
  },
  isPublic: () => true,
  defaults: () => ({
    label: 'Twitch',
    authorization_url: 'https://id.twitch.tv/oauth2/authorize',
    token_url: 'https://id.twitch.tv/oauth2/token',
    userinfo_url: 'https://api.twitch.tv/helix/users',
    scope: 'user:read:email',
    attribute_map: {
      user_id: 'data.0.id',
      username: 'data.0.login',
      display_name: 'data.0.display_name',
      avatar_url: 'data.0.profile_image_url',
      description: 'data.0.description',
    },
  }),
  userinfoRequest: ({ provider }) => ({ headers: { 'client-id': provider.client_id } }),
  // It gives no address that is not verified.
  derive: (profile) => ({ email: lookUp(profile, 'data.0.email'), email_verified: true }),
};
