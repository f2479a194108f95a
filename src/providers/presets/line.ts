import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const line: Preset = {
  icon: ICONS.line,
  fields: ['connect_only'],
  registration: {
    url: 'https://developers.line.biz/console/',
    steps: [
      'Create a LINE Login channel for a web app, add the callback URL, and publish the channel.',
      'Apply for the email address permission. The channel id and secret are the client id and secret.',
    ],
  },
  isPublic: () => true,
  userinfo: false,
  defaults: () => ({
    label: 'LINE',
    issuer: 'https://access.line.me',
    scope: 'openid profile email',
    // Its discovery document lists only ES256, which is what its native apps get.
    id_token_algorithm: 'HS256',
  }),
};
