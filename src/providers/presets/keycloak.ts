import type { Preset } from '../preset.js';

export const keycloak: Preset = {
  requires: ['issuer'],
  defaults: ({ site }) => ({ label: 'Keycloak', ...(site && { issuer: site }), scope: 'openid profile email' }),
};
