import { usesGroups } from '../mapping/groups.js';
import type { Preset } from '../preset.js';

const ISSUER = 'https://auth.dataporten.no';
const GROUPS_API = 'https://groups-api.dataporten.no';

export const feide: Preset = {
  fields: ['allowed_groups', 'admin_group', 'trust_email'],
  registration: {
    url: 'https://kunde.feide.no/',
    steps: [
      'Have your Feide administrator add a service and an OIDC configuration with the callback URL.',
      'Select the attribute groups for name and email, and those for the kinds of groups that you use.',
    ],
  },
  // A service can also admit guest and social accounts.
  isPublic: () => true,
  authMethod: 'client_secret_basic',
  groupsScope: false,
  defaults: (given) => ({
    label: 'Feide',
    issuer: ISSUER,
    scope: `openid userid profile email${usesGroups(given) ? ' groups-org groups-edu groups-other' : ''}`,
  }),

  async fetchMore({ provider, api }) {
    if (!usesGroups(provider)) return {};
    // The access token of a provider that is set up elsewhere must not go to the real API.
    const { origin } = new URL(provider.issuer ?? ISSUER);
    // By id, since users can give their own groups any name.
    return { groups: await api.groups(`${origin === ISSUER ? GROUPS_API : origin}/groups/me/groups`, ({ id }) => id) };
  },
};
