import { SignJWT } from 'jose/jwt/sign';
import { lookUp } from '../../base/json.js';
import { jsonOrNothing, misconfigured } from '../oauth/calls.js';
import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

const APPLE = 'https://appleid.apple.com';

export const apple: Preset = {
  icon: ICONS.apple,
  requires: ['apple_team_id', 'key_id', 'private_key'],
  fields: ['allowed_emails'],
  registration: {
    url: 'https://developer.apple.com/account/resources/identifiers/list',
    steps: [
      'Create a Services ID with the callback URL as its return URL. It is the client id.',
      'Create a key for Sign in with Apple, download it, and note its id and your team id.',
    ],
  },
  isPublic: () => true,
  // An ID token comes back without the `openid` scope.
  oidc: true,
  keyAlgorithm: 'ES256',
  defaults: () => ({
    label: 'Apple',
    // Its discovery document has at times named another issuer than its tokens do.
    site: APPLE,
    issuer: APPLE,
    authorization_url: '/auth/authorize',
    token_url: '/auth/token',
    jwks_url: '/auth/keys',
    revocation_url: '/auth/revoke',
    auth_method: 'client_secret_post',
    scope: 'name email',
    // Required as soon as any scope is asked for.
    authorize_params: 'response_mode=form_post',
  }),

  clientSecret({ client_id, apple_team_id, key_id, key }) {
    if (!key) throw misconfigured('Apple needs private_key.');
    return new SignJWT({ iss: apple_team_id, sub: client_id, aud: APPLE })
      .setProtectedHeader({ alg: 'ES256', kid: key_id })
      .setIssuedAt()
      .setExpirationTime('5m')
      .sign(key);
  },

  // The name comes at the first consent only. It is unsigned, so the email beside it is left alone.
  async fetchMore({ callback }) {
    const user = jsonOrNothing(callback.get('user') ?? '');
    const textAt = (path: string) => [lookUp(user, path)].find((value) => typeof value === 'string');
    return { given_name: textAt('name.firstName'), family_name: textAt('name.lastName') };
  },
};
