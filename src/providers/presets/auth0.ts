import type { Preset } from '../preset.js';

export const auth0: Preset = {
  requires: ['issuer'],
  defaults: ({ site }) => ({ label: 'Auth0', ...(site && { issuer: site }), scope: 'openid profile email' }),
  // Its issuer ends in a slash, but its dashboard shows the bare domain.
  acceptsIssuer: (actual, expected) => actual === expected || actual === `${expected}/`,
};
