import type { Preset } from '../preset.js';
import { researchProxy } from './shared/entitlements.js';

export const surfSram: Preset = {
  ...researchProxy('SURF SRAM', 'https://proxy.sram.surf.nl'),
  registration: {
    url: 'https://sram.surf.nl/',
    steps: [
      'Request a new application that uses OpenID Connect, with the callback URL as its redirect URI.',
      'After the approval, connect the collaborations whose members may sign in.',
    ],
  },
};
