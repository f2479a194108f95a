import type { Preset } from '../preset.js';

export const linkedin: Preset = {
  fields: ['allowed_domains', 'allowed_emails'],
  registration: {
    url: 'https://www.linkedin.com/developers/apps/',
    steps: [
      'Add the product "Sign In with LinkedIn using OpenID Connect" to an app.',
      'Add the callback URL as a redirect URL under Auth.',
    ],
  },
  isPublic: () => true,
  // Its ID tokens never echo the nonce.
  nonce: false,
  defaults: () => ({
    label: 'LinkedIn',
    issuer: 'https://www.linkedin.com/oauth',
    scope: 'openid profile email',
    auth_method: 'client_secret_post',
    // It answers a code verifier with `invalid_client`, which looks like a wrong secret.
    pkce: false,
  }),
};
