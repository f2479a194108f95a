import type { Preset } from '../preset.js';
import { researchProxy } from './shared/entitlements.js';

export const nfdi: Preset = {
  ...researchProxy('NFDI Login', 'https://infraproxy.nfdi-aai.dfn.de'),
  registration: {
    url: 'https://doc.nfdi-aai.de/',
    steps: [
      'Ask the operators of the NFDI infrastructure proxy to connect your service, with the callback URL.',
      'Ask for the scopes openid, profile, email and eduperson_entitlement.',
    ],
  },
};
