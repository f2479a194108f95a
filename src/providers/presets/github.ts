import { lookUp } from '../../base/json.js';
import { hostOf } from '../../outbound/urls.js';
import { hasScope } from '../fields.js';
import { usesGroups } from '../mapping/groups.js';
import { basicAuthorization } from '../oauth/calls.js';
import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const github: Preset = {
  icon: ICONS.github,
  fields: ['allowed_groups', 'admin_group', 'site'],
  registration: {
    url: 'https://github.com/settings/developers',
    steps: [
      'Create an OAuth app with the callback URL as its authorization callback URL.',
      'Generate a client secret.',
    ],
  },
  isPublic: ({ site = '' }) => hostOf(site) === 'github.com',
  // It publishes a discovery document, yet issues no ID tokens.
  discovery: false,
  switchPrompt: 'select_account',
  offline: { scope: 'offline_access' },
  defaults: (given) => ({
    label: 'GitHub',
    site: 'https://github.com',
    // Exactly what its callbacks carry as `iss`.
    issuer: 'https://github.com/login/oauth',
    authorization_url: '/login/oauth/authorize',
    token_url: '/login/oauth/access_token',
    userinfo_url: given.site ? '/api/v3/user' : 'https://api.github.com/user',
    scope: `read:user user:email${usesGroups(given) ? ' read:org' : ''}`,
    username_field: 'username',
    attribute_map: {
      user_id: 'id',
      username: 'login',
      avatar_url: 'avatar_url',
      profile_url: 'html_url',
      description: 'bio',
      location: 'location',
      affiliation: 'company',
      url_website: 'blog',
    },
  }),

  async fetchMore({ provider, api }) {
    const withGroups = usesGroups(provider) || hasScope(provider.scope, 'read:org');
    const [emails, organisations, teams] = await Promise.all([
      // The profile has only the public address, and no flag.
      api.emails('user/emails?per_page=100'),
      withGroups ? api.groups('user/orgs?per_page=100', ({ login }) => login) : [],
      withGroups
        ? api.groups('user/teams?per_page=100', (team) => {
            const organisation = lookUp(team, 'organization.login');
            return organisation && team.slug && `${organisation}/${team.slug}`;
          })
        : [],
    ]);
    // Enterprise Server may verify no address at all, so there the operator decides.
    const own = emails.find(({ primary, verified }) => primary === true && (verified === true || provider.trust_email));
    return { ...(own && { email: own.email, email_verified: own.verified }), groups: [...organisations, ...teams] };
  },

  revocation: (access_token, { client_id, client_secret = '', userinfo_url }) => ({
    url: new URL(`applications/${encodeURIComponent(client_id)}/token`, userinfo_url).href,
    method: 'DELETE',
    headers: {
      authorization: basicAuthorization(client_id, client_secret),
      'content-type': 'application/json',
    },
    body: JSON.stringify({ access_token }),
  }),
};
