import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';
import { acceptsTrailingSlash } from './shared/quirks.js';

export const codeberg: Preset = {
  icon: ICONS.codeberg,
  fields: ['allowed_groups', 'admin_group'],
  registration: {
    url: 'https://codeberg.org/user/settings/applications',
    steps: ['Create a confidential OAuth2 application with the callback URL as its redirect URI.'],
  },
  isPublic: () => true,
  // It runs Forgejo, a fork of Gitea. Unlike a default installation, it confirms addresses by mail.
  defaults: () => ({
    label: 'Codeberg',
    issuer: 'https://codeberg.org',
    scope: 'openid profile email groups',
    username_field: 'username',
  }),
  acceptsIssuer: acceptsTrailingSlash,
};
