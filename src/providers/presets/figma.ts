import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const figma: Preset = {
  icon: ICONS.figma,
  fields: ['allowed_domains', 'allowed_emails', 'trust_email'],
  registration: {
    url: 'https://www.figma.com/developers/apps',
    steps: ['Create an app, and add the callback URL as a redirect URL.', 'Select the scope current_user:read.'],
  },
  isPublic: () => true,
  authMethod: 'client_secret_basic',
  defaults: () => ({
    label: 'Figma',
    authorization_url: 'https://www.figma.com/oauth',
    token_url: 'https://api.figma.com/v1/oauth/token',
    userinfo_url: 'https://api.figma.com/v1/me',
    scope: 'current_user:read',
    attribute_map: { user_id: 'id', display_name: 'handle', avatar_url: 'img_url' },
  }),
};
