import { hostOf } from '../../outbound/urls.js';
import { hasScope } from '../fields.js';
import { usesGroups } from '../mapping/groups.js';
import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const gitlab: Preset = {
  icon: ICONS.gitlab,
  fields: ['allowed_groups', 'admin_group', 'site'],
  registration: {
    url: 'https://docs.gitlab.com/integration/oauth_provider/',
    steps: [
      'In your user or group settings, add a confidential application with the callback URL.',
      'Select the scopes openid, profile and email.',
    ],
  },
  isPublic: ({ site = '' }) => hostOf(site) === 'gitlab.com',
  defaults: ({ scope = 'openid profile email' }) => ({
    label: 'GitLab',
    site: 'https://gitlab.com',
    issuer: 'https://gitlab.com',
    scope,
    // Userinfo answers only to the `openid` scope.
    ...(!hasScope(scope, 'openid') && { userinfo_url: '/api/v4/user' }),
    attribute_map: { avatar_url: ['picture', 'avatar_url'], profile_url: ['profile', 'web_url'] },
  }),

  // Userinfo lists every group, inherited ones too. The ID token's `groups_direct` does not, so it is not used.
  async fetchMore({ provider, profile, api }) {
    if (profile.groups || !usesGroups(provider)) return {};
    // Without a level, the list would also hold groups that the user can merely see.
    const url = `${provider.site?.replace(/\/+$/, '')}/api/v4/groups?min_access_level=10&per_page=100`;
    return { groups: await api.groups(url, ({ full_path }) => full_path) };
  },

  derive: ({ email, confirmed_at }) => (typeof confirmed_at === 'string' ? { email, email_verified: true } : {}),
};
