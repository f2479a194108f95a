import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';
import { acceptsTrailingSlash } from './shared/quirks.js';

export const authentik: Preset = {
  icon: ICONS.authentik,
  requires: ['issuer'],
  fields: ['allowed_groups', 'admin_group', 'trust_email'],
  registration: {
    steps: [
      'Create an OAuth2/OpenID provider with the callback URL, and an application that uses it.',
      'The issuer is https://<host>/application/o/<slug>/.',
    ],
  },
  defaults: ({ site }) => ({ label: 'Authentik', ...(site && { issuer: site }), scope: 'openid profile email' }),
  // Its issuer ends in a slash, which is easily left out.
  acceptsIssuer: acceptsTrailingSlash,
};
