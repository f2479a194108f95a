import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const reddit: Preset = {
  icon: ICONS.reddit,
  fields: ['connect_only'],
  registration: {
    url: 'https://www.reddit.com/prefs/apps',
    steps: ['Create a web app with the callback URL as its redirect URI.', "The client id is below the app's name."],
  },
  isPublic: () => true,
  authMethod: 'client_secret_basic',
  // Its error code is the HTTP status, and a refused client gets 401.
  deadTokenError: '400',
  offline: { parameters: 'duration=permanent' },
  defaults: () => ({
    label: 'Reddit',
    authorization_url: 'https://www.reddit.com/api/v1/authorize',
    token_url: 'https://www.reddit.com/api/v1/access_token',
    userinfo_url: 'https://oauth.reddit.com/api/v1/me',
    revocation_url: 'https://www.reddit.com/api/v1/revoke_token',
    scope: 'identity',
    attribute_map: { user_id: 'id', username: 'name' },
  }),
  // Reddit throttles a user agent that many apps share.
  userinfoRequest: ({ provider }) => ({ headers: { 'user-agent': `web:passmint.${provider.client_id}:v1` } }),
};
