import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';
import { acceptsTrailingSlash } from './shared/quirks.js';

export const auth0: Preset = {
  icon: ICONS.auth0,
  requires: ['issuer'],
  fields: ['allowed_domains', 'allowed_emails'],
  registration: {
    url: 'https://manage.auth0.com/',
    steps: ['Create a Regular Web Application, and allow the callback URL.', "The issuer is the tenant's domain."],
  },
  // So it is in tenants from before 2021, and in others by a setting.
  revokesAllTokens: true,
  offline: { scope: 'offline_access' },
  defaults: ({ site }) => ({ label: 'Auth0', ...(site && { issuer: site }), scope: 'openid profile email' }),
  // Its issuer ends in a slash, but its dashboard shows the bare domain.
  acceptsIssuer: acceptsTrailingSlash,
};
