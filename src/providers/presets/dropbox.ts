import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const dropbox: Preset = {
  icon: ICONS.dropbox,
  fields: ['allowed_domains', 'allowed_emails'],
  registration: {
    url: 'https://www.dropbox.com/developers/apps/',
    steps: [
      'Create an app with scoped access, and add the callback URL as a redirect URI.',
      'Keep the permission account_info.read. The app key and secret are the client id and secret.',
    ],
  },
  isPublic: () => true,
  offline: { parameters: 'token_access_type=offline' },
  defaults: () => ({
    label: 'Dropbox',
    authorization_url: 'https://www.dropbox.com/oauth2/authorize',
    token_url: 'https://api.dropboxapi.com/oauth2/token',
    userinfo_url: 'https://api.dropboxapi.com/2/users/get_current_account',
    scope: 'account_info.read',
    attribute_map: {
      user_id: 'account_id',
      display_name: 'name.display_name',
      given_name: 'name.given_name',
      surname: 'name.surname',
      avatar_url: 'profile_photo_url',
    },
  }),
  userinfoRequest: () => ({ method: 'POST' }),
};
