import type { Preset } from '../preset.js';

export const linkedin: Preset = {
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
