import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const wikimedia: Preset = {
  icon: ICONS.wikimediafoundation,
  fields: ['allowed_domains', 'allowed_emails'],
  registration: {
    url: 'https://meta.wikimedia.org/wiki/Special:OAuthConsumerRegistration/propose/oauth2',
    steps: [
      'Propose a confidential OAuth 2.0 consumer with the callback URL.',
      'Choose identity verification only, with access to the real name and email address.',
    ],
  },
  isPublic: () => true,
  scope: false,
  defaults: () => ({
    label: 'Wikimedia',
    authorization_url: 'https://meta.wikimedia.org/w/rest.php/oauth2/authorize',
    token_url: 'https://meta.wikimedia.org/w/rest.php/oauth2/access_token',
    userinfo_url: 'https://meta.wikimedia.org/w/rest.php/oauth2/resource/profile',
    attribute_map: { user_id: 'sub', email_verified: 'confirmed_email', display_name: ['realname', 'username'] },
  }),
};
