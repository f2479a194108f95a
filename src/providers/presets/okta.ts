import { usesGroups } from '../mapping/groups.js';
import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

export const okta: Preset = {
  icon: ICONS.okta,
  requires: ['issuer'],
  fields: ['allowed_groups', 'admin_group'],
  registration: {
    steps: [
      'In the Admin Console, create an OIDC web app with the callback URL, and assign people to it.',
      "The issuer is the organisation's domain, or https://<domain>/oauth2/<server>.",
    ],
  },
  authMethod: 'client_secret_basic',
  assertsToTokenUrl: true,
  offline: { scope: 'offline_access' },
  defaults(given) {
    const issuer = given.issuer ?? given.site;
    // A custom authorization server refuses the `groups` scope until its admin has defined one.
    const withGroups = usesGroups(given) && !issuer?.includes('/oauth2/');
    return { label: 'Okta', ...(issuer && { issuer }), scope: `openid profile email${withGroups ? ' groups' : ''}` };
  },
};
