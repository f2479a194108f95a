import type { Preset } from '../preset.js';

export const yahoo: Preset = {
  fields: ['allowed_emails'],
  registration: {
    url: 'https://developer.yahoo.com/apps/create/',
    steps: [
      'Create a confidential client with the callback URL as its redirect URI.',
      'Select the OpenID Connect permissions Email and Profile.',
    ],
  },
  isPublic: () => true,
  authMethod: 'client_secret_basic',
  defaults: () => ({ label: 'Yahoo', issuer: 'https://api.login.yahoo.com', scope: 'openid profile email' }),
};
