import type { Preset } from '../preset.js';

export const google: Preset = {
  isPublic: () => true,
  switchPrompt: 'select_account',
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
