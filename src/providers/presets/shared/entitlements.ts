// Research login proxies express groups as entitlements, such as urn:geant:example.org:group:lab#login.example.org.
import { matchesGlob } from '../../../base/glob.js';
import type { Json } from '../../../base/json.js';
import type { Fields } from '../../fields.js';
import type { Preset } from '../../preset.js';
import { acceptsTrailingSlash } from './quirks.js';

/** The ending only says which server vouches for the group, and changes when the group moves to another. */
const withoutAuthority = (entitlement: string) => entitlement.replace(/^(urn:[^#]*)#.*$/is, '$1');

/** Both claims' entitlements without their `#authority`, and also with it where a rule spells it out. */
export function entitlementGroups(profile: Json, provider: Fields): string[] {
  const { allowed_groups = [], admin_group = '', group_permissions = {}, groups_filter = [] } = provider;
  const inRules = [...allowed_groups, admin_group, ...Object.keys(group_permissions)];
  const filters = groups_filter.filter((glob) => glob.includes('#'));
  const isSpelledOut = (full: string) => inRules.includes(full) || filters.some((glob) => matchesGlob(glob, full));
  return [profile.entitlements, profile.eduperson_entitlement]
    .flat()
    .filter((entitlement) => typeof entitlement === 'string')
    .flatMap((full) => [withoutAuthority(full), ...(isSpelledOut(full) ? [full] : [])]);
}

/** What these proxies have in common. */
export const researchProxy = (label: string, issuer: string): Preset => ({
  fields: ['allowed_groups', 'admin_group'],
  // They admit thousands of institutions, and most of them also social or guest accounts.
  isPublic: () => true,
  authMethod: 'client_secret_basic',
  groupsScope: false,
  defaults: () => ({
    label,
    issuer,
    scope: 'openid profile email eduperson_entitlement',
    attribute_map: { groups: 'entitlement_groups' },
  }),
  acceptsIssuer: acceptsTrailingSlash,
  derive: (profile, provider) => ({ entitlement_groups: entitlementGroups(profile, provider) }),
});
