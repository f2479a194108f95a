import { lookUp } from '../../base/json.js';
import { usesGroups } from '../mapping/groups.js';
import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const bitbucket: Preset = {
  icon: ICONS.bitbucket,
  fields: ['allowed_groups', 'allowed_domains'],
  registration: {
    url: 'https://support.atlassian.com/bitbucket-cloud/docs/use-oauth-on-bitbucket-cloud/',
    steps: [
      "In a workspace's settings, add an OAuth consumer with the callback URL.",
      'Give it the Account permissions Read and Email.',
    ],
  },
  isPublic: () => true,
  authMethod: 'client_secret_basic',
  defaults: () => ({
    label: 'Bitbucket',
    authorization_url: 'https://bitbucket.org/site/oauth2/authorize',
    token_url: 'https://bitbucket.org/site/oauth2/access_token',
    userinfo_url: 'https://api.bitbucket.org/2.0/user',
    scope: 'account email',
    attribute_map: {
      user_id: 'uuid',
      username: ['username', 'nickname'],
      display_name: 'display_name',
      avatar_url: 'links.avatar.href',
      profile_url: 'links.html.href',
    },
  }),

  async fetchMore({ provider, api }) {
    const [emails, groups] = await Promise.all([
      // The profile has no address.
      api.emails('user/emails?pagelen=100'),
      usesGroups(provider) ? api.groups('user/workspaces?pagelen=100', (item) => lookUp(item, 'workspace.slug')) : [],
    ]);
    const own = emails.find(({ is_primary }) => is_primary === true);
    return { email: own?.email, email_verified: own?.is_confirmed, groups };
  },
};
