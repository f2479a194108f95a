import type { Preset } from '../preset.js';
import { researchProxy } from './shared/entitlements.js';

export const egi: Preset = {
  ...researchProxy('EGI Check-in', 'https://aai.egi.eu/auth/realms/egi'),
  registration: {
    url: 'https://aai.egi.eu/federation',
    steps: [
      'Add an OIDC service in the Federation Registry, with the callback URL as its redirect URI.',
      'Select the scopes openid, profile, email and eduperson_entitlement, and wait for the approval.',
    ],
  },
};
