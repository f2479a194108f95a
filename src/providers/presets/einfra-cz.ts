import type { Preset } from '../preset.js';
import { researchProxy } from './shared/entitlements.js';

export const einfraCz: Preset = {
  ...researchProxy('e-INFRA CZ', 'https://login.e-infra.cz/oidc'),
  registration: {
    url: 'https://spadmin.e-infra.cz/',
    steps: [
      'Request a new OIDC service with the callback URL as its redirect URI.',
      'Select the scopes openid, profile, email and eduperson_entitlement, and wait for the approval.',
    ],
  },
};
