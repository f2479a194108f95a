import { isObject, type Json } from '../../base/json.js';
import { usesGroups } from '../mapping/groups.js';
import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

/** The member has yet to meet a requirement of the organisation, such as its single sign-on. */
const isRestricted = ({ securityRestrictions, pendingSSO, missingMFA }: Json) =>
  [securityRestrictions, pendingSSO, missingMFA].flat().some(Boolean);

export const huggingface: Preset = {
  icon: ICONS.huggingface,
  fields: ['allowed_groups', 'admin_group'],
  registration: {
    url: 'https://huggingface.co/settings/applications/new',
    steps: [
      'Create an OAuth application with the callback URL as its redirect URL.',
      'Select the scopes openid, profile and email, and read-memberships to use organisations as groups.',
    ],
  },
  isPublic: () => true,
  authMethod: 'client_secret_basic',
  groupsScope: false,
  defaults: (given) => ({
    label: 'Hugging Face',
    issuer: 'https://huggingface.co',
    scope: `openid profile email${usesGroups(given) ? ' read-memberships' : ''}`,
    username_field: 'username',
    attribute_map: { groups: 'org_names' },
  }),
  // An organisation's `name` is free text. Its `preferred_username` is unique.
  derive: ({ orgs }) => ({
    org_names: [orgs]
      .flat()
      .filter(isObject)
      .filter((org) => !isRestricted(org))
      .map((org) => org.preferred_username),
  }),
};
