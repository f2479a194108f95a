import type { Preset } from '../preset.js';
import { researchProxy } from './shared/entitlements.js';

export const lifescience: Preset = {
  ...researchProxy('Life Science Login', 'https://login.aai.lifescience-ri.eu/oidc'),
  registration: {
    url: 'https://services.aai.lifescience-ri.eu/',
    steps: [
      'Request a new OIDC service with the callback URL as its redirect URI.',
      'Select the scopes openid, profile, email and eduperson_entitlement, and wait for the approval.',
    ],
  },
};
