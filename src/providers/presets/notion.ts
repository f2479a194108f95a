import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

const OWNER = 'bot.owner.user';

export const notion: Preset = {
  icon: ICONS.notion,
  fields: ['allowed_domains', 'allowed_emails', 'trust_email'],
  registration: {
    url: 'https://www.notion.so/my-integrations',
    steps: [
      'Create a public integration with the callback URL as its redirect URI.',
      'Under Capabilities, allow reading user information including email addresses.',
    ],
  },
  isPublic: () => true,
  authMethod: 'client_secret_basic',
  scope: false,
  defaults: () => ({
    label: 'Notion',
    authorization_url: 'https://api.notion.com/v1/oauth/authorize',
    token_url: 'https://api.notion.com/v1/oauth/token',
    userinfo_url: 'https://api.notion.com/v1/users/me',
    authorize_params: 'owner=user',
    // The profile describes the integration's bot. The person is its owner.
    attribute_map: {
      user_id: `${OWNER}.id`,
      email: `${OWNER}.person.email`,
      display_name: `${OWNER}.name`,
      avatar_url: `${OWNER}.avatar_url`,
    },
  }),
  userinfoRequest: () => ({ headers: { 'notion-version': '2022-06-28' } }),
};
