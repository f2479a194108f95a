import { lookUp } from '../../base/json.js';
import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const kakao: Preset = {
  icon: ICONS.kakaotalk,
  fields: ['allowed_domains', 'allowed_emails'],
  registration: {
    url: 'https://developers.kakao.com/console/app',
    steps: [
      'Create an app, turn on Kakao Login, and add the callback URL as a redirect URI.',
      'Select the consent items for nickname, picture and email.',
      'The REST API key is the client id. Turn on its client secret.',
    ],
  },
  isPublic: () => true,
  // Naming a consent item that the app lacks fails the login, and not every app may ask for the email.
  scope: false,
  defaults: () => ({
    label: 'Kakao',
    authorization_url: 'https://kauth.kakao.com/oauth/authorize',
    token_url: 'https://kauth.kakao.com/oauth/token',
    userinfo_url: 'https://kapi.kakao.com/v2/user/me',
    attribute_map: {
      user_id: 'id',
      display_name: 'kakao_account.profile.nickname',
      avatar_url: 'kakao_account.profile.profile_image_url',
    },
  }),
  // An address stays verified, but is no longer valid, once another account has taken it.
  derive: (profile) => ({
    email: lookUp(profile, 'kakao_account.email'),
    email_verified: ['is_email_verified', 'is_email_valid'].every(
      (flag) => lookUp(profile, `kakao_account.${flag}`) === true,
    ),
  }),
};
