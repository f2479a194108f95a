import { createHmac } from 'node:crypto';
import { withQuery } from '../../outbound/urls.js';
import { asUser } from '../oauth/api.js';
import type { Preset, ResolvedProvider } from '../preset.js';
import { ICONS } from './shared/icons.js';

const VERSION = 'v24.0';

/** Apps with "Require app secret" turned on refuse every call that lacks this proof. */
const withProof = (url: string, accessToken: string, { client_secret = '' }: ResolvedProvider) =>
  withQuery(url, { appsecret_proof: createHmac('sha256', client_secret).update(accessToken).digest('hex') });

export const facebook: Preset = {
  icon: ICONS.facebook,
  fields: ['allowed_emails', 'trust_email'],
  registration: {
    url: 'https://developers.facebook.com/',
    steps: [
      'Add Facebook Login to an app, with the callback URL as a valid OAuth redirect URI.',
      'The app id and secret are the client id and secret.',
    ],
  },
  isPublic: () => true,
  // It ends the callback URL with `#_=_`.
  appendsFragment: true,
  defaults: () => ({
    label: 'Facebook',
    authorization_url: `https://www.facebook.com/${VERSION}/dialog/oauth`,
    token_url: `https://graph.facebook.com/${VERSION}/oauth/access_token`,
    // It sends only the fields that are named, and no flag for the email.
    userinfo_url: 'https://graph.facebook.com/me?fields=id,name,first_name,last_name,email,picture',
    scope: 'email public_profile',
    // Documented only for its OpenID flow.
    pkce: false,
    attribute_map: { user_id: 'id', given_name: 'first_name', surname: 'last_name', avatar_url: 'picture.data.url' },
  }),
  userinfoUrl: withProof,
  revocation: (token, provider) => ({
    ...asUser(token),
    method: 'DELETE',
    url: withProof(new URL('me/permissions', provider.userinfo_url).href, token, provider),
  }),
};
