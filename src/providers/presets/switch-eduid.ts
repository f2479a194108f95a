import type { Preset } from '../preset.js';
import { acceptsTrailingSlash } from './shared/quirks.js';

export const switchEduid: Preset = {
  fields: ['allowed_domains', 'allowed_emails'],
  registration: {
    url: 'https://rr.aai.switch.ch/',
    steps: [
      'Add an OpenID Connect resource in the Resource Registry, with the callback URL as its redirect URI.',
      "Request the name and email claims, and wait for your organisation's approval.",
    ],
  },
  isPublic: () => true,
  authMethod: 'client_secret_basic',
  defaults: () => ({ label: 'Switch edu-ID', issuer: 'https://login.eduid.ch', scope: 'openid profile email' }),
  acceptsIssuer: acceptsTrailingSlash,
};
