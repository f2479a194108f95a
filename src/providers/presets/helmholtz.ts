import type { Preset } from '../preset.js';
import { researchProxy } from './shared/entitlements.js';

export const helmholtz: Preset = {
  ...researchProxy('Helmholtz ID', 'https://login.helmholtz.de/oauth2'),
  registration: {
    url: 'https://login.helmholtz.de/',
    steps: [
      'Without signing in, register a new account for an OAuth2/OIDC client, with the callback URL as its return URL.',
      "Wait for the approval. The account's name and password are the client id and secret.",
    ],
  },
};
