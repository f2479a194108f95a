import { lookUp } from '../../base/json.js';
import { hasScope } from '../fields.js';
import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

const FIELDS = 'profile_image_url,description,location';

export const twitter: Preset = {
  icon: ICONS.x,
  fields: ['allowed_emails'],
  registration: {
    url: 'https://developer.x.com/en/apps',
    steps: [
      'Turn on OAuth 2.0 for a "Web App" with the callback URL, and allow it to request email.',
      'Use the OAuth 2.0 client id and secret, not the API key.',
    ],
  },
  isPublic: () => true,
  authMethod: 'client_secret_basic',
  deadTokenError: 'invalid_request',
  // `tweet.read` is needed even to read the profile.
  offline: { scope: 'offline.access' },
  defaults: ({ scope = 'users.read tweet.read users.email' }) => ({
    label: 'X',
    authorization_url: 'https://x.com/i/oauth2/authorize',
    token_url: 'https://api.x.com/2/oauth2/token',
    userinfo_url: `https://api.x.com/2/users/me?user.fields=${hasScope(scope, 'users.email') ? 'confirmed_email,' : ''}${FIELDS}`,
    revocation_url: 'https://api.x.com/2/oauth2/revoke',
    scope,
    attribute_map: {
      user_id: 'data.id',
      username: 'data.username',
      display_name: 'data.name',
      avatar_url: 'data.profile_image_url',
      description: 'data.description',
      location: 'data.location',
    },
  }),
  // It gives no address that is not confirmed. Its `verified` is the account's badge.
  derive: (profile) => ({ email: lookUp(profile, 'data.confirmed_email'), email_verified: true }),
};
