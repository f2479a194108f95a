import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const nextcloud: Preset = {
  icon: ICONS.nextcloud,
  requires: ['site'],
  fields: ['allowed_groups', 'admin_group', 'trust_email'],
  registration: {
    steps: [
      'In Nextcloud, open Administration settings, then Security.',
      'Add an OAuth 2.0 client with the callback URL as its redirection URI.',
    ],
  },
  scope: false,
  deadTokenError: 'invalid_request',
  defaults: ({ site }) => ({
    label: 'Nextcloud',
    ...(site && {
      authorization_url: '/apps/oauth2/authorize',
      token_url: '/apps/oauth2/api/v1/token',
      userinfo_url: '/ocs/v1.php/cloud/users/{user_id}?format=json',
    }),
    attribute_map: {
      user_id: 'ocs.data.id',
      email: 'ocs.data.email',
      display_name: 'ocs.data.displayname',
      groups: 'ocs.data.groups',
    },
  }),
  userinfoRequest: ({ url, tokens }) => ({
    url: url.replace('{user_id}', encodeURIComponent(String(tokens.user_id))),
    headers: { 'ocs-apirequest': 'true' },
  }),
};
