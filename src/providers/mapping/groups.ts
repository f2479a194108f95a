import { PassmintError } from '../../base/errors.js';
import { matchesGlob } from '../../base/glob.js';
import { type Json, lookUp } from '../../base/json.js';
import { LIMITS } from '../../base/limits.js';
import type { Fields } from '../fields.js';
import type { ResolvedProvider } from '../preset.js';
import { groupName, integerAsText, isTrue } from './identity.js';
import { groupItems } from './shapes.js';

/** Whether any field speaks of groups, so that they are worth asking for. */
export const usesGroups = ({ allowed_groups, admin_group, group_permissions = {}, groups_filter }: Fields): boolean =>
  Boolean(allowed_groups?.length || admin_group || Object.keys(group_permissions).length || groups_filter?.length);

/** OpenID Connect Core, section 5.6.2: the list was too long to send. That is not the same as no groups. */
export const leavesOutGroups = ({ map }: ResolvedProvider, profile: Json): boolean =>
  Boolean(map.groups?.includes('groups') && (lookUp(profile, '_claim_names.groups') || isTrue(profile.hasgroups)));

export const nameOfGroup = (item: unknown): string | undefined => groupName.safeParse(integerAsText(item)).data;

/** The groups worth keeping. */
export function groupsOf(provider: ResolvedProvider, claim: unknown, profile: Json): string[] {
  if (claim === undefined && usesGroups(provider) && leavesOutGroups(provider, profile)) {
    throw new PassmintError('groups_unavailable', {
      detail:
        'The provider left the groups out of the token, as there are too many. Configure it to send fewer, or map roles instead.',
    });
  }
  const { groups_filter: filter, allowed_groups = [], admin_group, group_permissions = {} } = provider;
  const inRules = new Set([...allowed_groups, admin_group, ...Object.keys(group_permissions)]);
  const names = groupItems(claim).flatMap((item) => nameOfGroup(item) ?? []);
  const kept = [...new Set(names)].filter(
    (name) => !filter?.length || inRules.has(name) || filter.some((glob) => matchesGlob(glob, name)),
  );
  if (kept.length <= LIMITS.groups) return kept;
  throw new PassmintError('too_many_groups', {
    detail: `The user has ${kept.length} groups; the limit is 1,000. Set groups_filter.`,
  });
}
