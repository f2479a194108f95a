import { usesGroups } from '../mapping/groups.js';
import type { Preset } from '../preset.js';

export const okta: Preset = {
  requires: ['issuer'],
  authMethod: 'client_secret_basic',
  assertsToTokenUrl: true,
  defaults(given) {
    const issuer = given.issuer ?? given.site;
    // A custom authorization server refuses the `groups` scope until its admin has defined one.
    const withGroups = usesGroups(given) && !issuer?.includes('/oauth2/');
    return { label: 'Okta', ...(issuer && { issuer }), scope: `openid profile email${withGroups ? ' groups' : ''}` };
  },
};
