import { hostOf, issuerOf } from '../../outbound/urls.js';
import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';
import { acceptsTrailingSlash, unverifiedEmail } from './shared/quirks.js';

export const gitea: Preset = {
  aliases: ['Forgejo'],
  icon: ICONS.gitea,
  requires: ['site'],
  fields: ['allowed_groups', 'admin_group', 'trust_email'],
  registration: {
    steps: [
      'In Gitea or Forgejo, open Settings, then Applications.',
      'Create a confidential OAuth2 application with the callback URL as its redirect URI.',
    ],
  },
  isPublic: ({ site = '' }) => ['gitea.com', 'codeberg.org'].includes(hostOf(site)),
  defaults({ issuer, site = issuer && issuerOf(issuer) }) {
    return {
      label: 'Gitea',
      ...(site && { site, issuer: site }),
      // Always with `groups`, since Gitea refuses a user who has consented to a different scope before.
      scope: 'openid profile email groups',
      username_field: 'username',
    };
  },
  acceptsIssuer: acceptsTrailingSlash,
  // The flag only says that the account is active. By default, Gitea confirms no address.
  derive: unverifiedEmail,
};
