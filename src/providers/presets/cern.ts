import type { Preset } from '../preset.js';

export const cern: Preset = {
  fields: ['allowed_groups', 'admin_group'],
  registration: {
    url: 'https://application-portal.web.cern.ch/',
    steps: [
      'Add an application, and give it an OpenID Connect SSO registration with the callback URL.',
      'To use groups, define roles for the application and link CERN groups to them.',
    ],
  },
  // It also takes guest and social accounts.
  isPublic: () => true,
  offline: { scope: 'offline_access' },
  groupsScope: false,
  defaults: () => ({
    label: 'CERN',
    issuer: 'https://auth.cern.ch/auth/realms/cern',
    scope: 'openid profile email',
    attribute_map: { groups: 'cern_roles' },
  }),
};
