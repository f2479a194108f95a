import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const naver: Preset = {
  icon: ICONS.naver,
  fields: ['connect_only'],
  registration: {
    url: 'https://developers.naver.com/',
    steps: [
      'Register an application for Naver Login, with the callback URL.',
      'Select the profile details that it may read. Until Naver has reviewed it, only its testers can sign in.',
    ],
  },
  isPublic: () => true,
  scope: false,
  defaults: () => ({
    label: 'Naver',
    authorization_url: 'https://nid.naver.com/oauth2.0/authorize',
    token_url: 'https://nid.naver.com/oauth2.0/token',
    userinfo_url: 'https://openapi.naver.com/v1/nid/me',
    attribute_map: {
      user_id: 'response.id',
      email: 'response.email',
      display_name: ['response.name', 'response.nickname'],
      avatar_url: 'response.profile_image',
    },
  }),
};
