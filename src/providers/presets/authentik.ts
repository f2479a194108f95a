import type { Preset } from '../preset.js';

export const authentik: Preset = {
  requires: ['issuer'],
  defaults: ({ site }) => ({ label: 'Authentik', ...(site && { issuer: site }), scope: 'openid profile email' }),
  // Its issuer ends in a slash, which is easily left out.
  acceptsIssuer: (actual, expected) => actual === expected || actual === `${expected}/`,
};
