import { hasScope } from '../fields.js';
import { usesGroups } from '../mapping/groups.js';
import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const discord: Preset = {
  icon: ICONS.discord,
  fields: ['allowed_groups', 'allowed_emails'],
  registration: {
    url: 'https://discord.com/developers/applications',
    steps: ['Create an application, and add the callback URL as a redirect under OAuth2.'],
  },
  isPublic: () => true,
  switchPrompt: 'consent',
  revokesAllTokens: true,
  defaults: (given) => ({
    label: 'Discord',
    site: 'https://discord.com',
    authorization_url: '/oauth2/authorize',
    token_url: '/api/oauth2/token',
    userinfo_url: '/api/users/@me',
    revocation_url: '/api/oauth2/token/revoke',
    scope: `identify email${usesGroups(given) ? ' guilds' : ''}`,
    attribute_map: { user_id: 'id', email_verified: 'verified', display_name: ['global_name', 'username'] },
  }),

  // By id, since anyone can give a server any name. One page holds as many as a user can join.
  fetchMore: async ({ provider, api }) =>
    usesGroups(provider) || hasScope(provider.scope, 'guilds')
      ? { groups: await api.groups('@me/guilds', ({ id }) => id) }
      : {},

  // `avatar` is a hash.
  derive: ({ id, avatar }) =>
    typeof id === 'string' && typeof avatar === 'string'
      ? { picture: `https://cdn.discordapp.com/avatars/${id}/${avatar}.png` }
      : {},
};
