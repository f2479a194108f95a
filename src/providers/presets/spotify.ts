import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const spotify: Preset = {
  icon: ICONS.spotify,
  fields: ['connect_only'],
  registration: {
    url: 'https://developer.spotify.com/dashboard',
    steps: [
      'Create an app for the Web API, with the callback URL as its redirect URI.',
      'While the app is in development mode, list its users under User Management.',
    ],
  },
  isPublic: () => true,
  authMethod: 'client_secret_basic',
  defaults: () => ({
    label: 'Spotify',
    authorization_url: 'https://accounts.spotify.com/authorize',
    token_url: 'https://accounts.spotify.com/api/token',
    userinfo_url: 'https://api.spotify.com/v1/me',
    scope: 'user-read-email',
    attribute_map: {
      // Only `account_id` is promised never to change, but the profile does not promise to hold it.
      user_id: ['account_id', 'id'],
      display_name: 'display_name',
      avatar_url: 'images.0.url',
      profile_url: 'external_urls.spotify',
    },
  }),
};
