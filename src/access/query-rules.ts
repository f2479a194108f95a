// The rules that a proxy puts into the query of `/auth/forward`.

import { distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { splitList } from '../base/lists.js';
import { SECOND } from '../base/time.js';
import { type Claims, listOf } from '../tokens/claims.js';

// Commas mean any of, and repeats mean all of. A comma inside a name is written "\,".
const rule = z
  .union([z.string(), z.array(z.string())])
  .transform((given) => [given].flat().map(splitList))
  .optional();

export const queryRules = z.object({ permission: rule, group: rule, team: rule });
export type QueryRules = z.output<typeof queryRules>;

export type Verdict = 'admit' | 'refuse' | 'sign-in';

export const hasStaleGroups = ({ groups_exp }: Claims, now: number): boolean =>
  groups_exp !== undefined && now >= groups_exp * SECOND;

const holds = (wanted: string[][] | undefined, held: unknown) =>
  !wanted || wanted.every((any) => listOf(held).some((name) => any.includes(name)));

export function judgeByQuery({ permission, group, team }: QueryRules, claims: Claims, now: number): Verdict {
  // Only a new login can tell whether a visitor whose groups are too old is still in them.
  if (group && hasStaleGroups(claims, now)) return 'sign-in';
  return holds(permission, claims.permissions) && holds(group, claims.groups) && holds(team, team && [claims.team?.id])
    ? 'admit'
    : 'refuse';
}

const RULES = Object.keys(queryRules.shape);
const DEMAND = /^(allow(ed)?|required?|requires|has|in|only|any|all|not|deny|denied|authori[sz]ed)/;
/** Rules of oauth2-proxy and its like, which read as a rule even with no "allowed" before them. */
const FOREIGN_RULE = /^(allowed.+|role|perm|grp|memberof|(white|allow)list|emaildomain|require)$/;
const FOREIGN_SUBJECT = /^(user(name)?|email|(email)?domain|role|scope|claim|org|provider|tenant|ip)$/;
/** Words of their own that lie one letter from a rule's name. */
const WORDS = new Set(['term', 'tear', 'teal', 'tram', 'beam', 'seam', 'steam', 'grout', 'persimmon']);

const sorted = (word: string) => [...word].sort().join('');

function isTypoOf(name: string, word: string): boolean {
  const edits = distance(name, word);
  // Two swapped letters count as two edits.
  return edits <= (name.length > 5 ? 2 : 1) || (edits === 2 && sorted(name) === sorted(word));
}

/** Whether a parameter was surely meant as a rule. Others must pass, since some proxies append the visitor's query. */
export function isMistakenRule(parameter: string): boolean {
  if (RULES.includes(parameter) || parameter.length > 100) return false;
  // Without what HTML escaping, array syntax and an encoded "=" leave in a name, and without a plural.
  const word = parameter.toLowerCase().replace(/^(#?\w+;)+|^x-|[=:[].*|[^a-z]|s(?=[^a-z]*$)/g, '');
  const subject = word.replace(DEMAND, '');
  if (FOREIGN_RULE.test(word) || (subject !== word && FOREIGN_SUBJECT.test(subject))) return true;
  return [word, subject].some((given) => !WORDS.has(given) && RULES.some((name) => isTypoOf(name, given)));
}
