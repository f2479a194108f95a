// Who gets into a client, a resource or a site.
import type { z } from 'zod';
import * as value from '../base/values.js';
import type { FieldsOf, FieldTable } from './definition.js';

// An empty list could mean everyone or no one, and a script that sends one by mistake must not open the door.
const anyOf = (item: z.ZodType<string>) =>
  value
    .list(item)
    .refine((names) => names.length > 0, 'must name at least one. Leave it out, or send null, for no limit.');

export const ACCESS_FIELDS = {
  allowed_groups: {
    schema: anyOf(value.text(1024)),
    restricts: true,
    meaning: "Users must be in one of these groups. Include the provider's namespace, as in `corp:staff`.",
  },
  allowed_permissions: {
    schema: anyOf(value.permission),
    restricts: true,
    meaning: 'Users must have one of these permissions.',
  },
  allowed_teams: {
    schema: anyOf(value.text(1024)),
    restricts: true,
    meaning: 'Users must be in a team with one of these ids.',
  },
  allowed_providers: {
    schema: anyOf(value.text(64)),
    restricts: true,
    meaning: 'Users must have signed in through a provider with one of these ids.',
  },
} as const satisfies FieldTable;

export type AccessField = keyof typeof ACCESS_FIELDS;
export type AccessRules = Partial<FieldsOf<typeof ACCESS_FIELDS>>;

/** What the rules are held against. The claims of the operator's JWT have this shape. */
export interface AccessSubject {
  groups?: string[];
  permissions?: string[];
  team?: { id: string } | null;
  provider?: string | null;
}

export interface AccessRefusal {
  field: AccessField;
  /** For the operator. It names the rule, and nothing of the user's. */
  reason: string;
}

// Another signer of the operator's key may have put anything in a claim.
const includes = (held: unknown, name: string) => Array.isArray(held) && held.includes(name);

const RULES: [field: AccessField, holds: (subject: AccessSubject, name: string) => boolean, lack: string][] = [
  ['allowed_groups', ({ groups }, name) => includes(groups, name), 'is in none of these groups'],
  ['allowed_permissions', ({ permissions }, name) => includes(permissions, name), 'has none of these permissions'],
  ['allowed_teams', ({ team }, id) => team?.id === id, 'is in none of these teams'],
  ['allowed_providers', ({ provider }, id) => provider === id, 'signed in through none of these providers'],
];

export const hasAccessRules = (rules: AccessRules): boolean => RULES.some(([field]) => rules[field]);

/** Each field means any of its names, and all fields that are set must hold. Gives the first that does not. */
export function accessRefusal(rules: AccessRules, subject: AccessSubject): AccessRefusal | undefined {
  for (const [field, holds, lack] of RULES) {
    const names = rules[field];
    if (names && !names.some((name) => holds(subject, name)))
      return { field, reason: `Refused by ${field}: the user ${lack}: ${names.join(', ')}.` };
  }
  return undefined;
}
