import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const google: Preset = {
  aliases: ['Google Workspace', 'Gmail'],
  icon: ICONS.google,
  fields: ['allowed_domains', 'allowed_emails'],
  registration: {
    url: 'https://console.cloud.google.com/apis/dashboard',
    steps: [
      'Set up the consent screen of a project.',
      'Under Credentials, create an OAuth client of the type "Web application" with the callback URL.',
    ],
  },
  isPublic: () => true,
  switchPrompt: 'select_account',
  offline: { parameters: 'access_type=offline&prompt=consent' },
  revokesAllTokens: true,
  defaults: () => ({
    label: 'Google',
    issuer: 'https://accounts.google.com',
    scope: 'openid email profile',
    username_field: 'email',
  }),
  // Older integrations get the issuer without its scheme.
  acceptsIssuer: (actual, expected) => actual === expected || `https://${actual}` === expected,
  // Anyone can make a private account under a company address. Only `hd` shows that the company runs it.
  domain: ({ hd, email }) => hd ?? (typeof email === 'string' ? /@(gmail\.com)$/i.exec(email)?.[1] : undefined),
};
