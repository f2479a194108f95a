// The `rules` of a site, as they are written. A rule that could be misread is refused.
import { METHODS } from 'node:http';
import { z } from 'zod';
import { describeError } from '../../base/errors.js';
import { isObject, parseJson } from '../../base/json.js';
import * as value from '../../base/values.js';
import { ACCESS_FIELDS, hasAccessRules } from '../../clients/access-fields.js';
import { scopeList } from '../../clients/client.js';
import { type FieldsOf, type FieldTable, parseFields } from '../../clients/definition.js';
import { readPath } from './paths.js';

const MOST_RULES = 500;

const path = value
  .text(2048)
  .regex(/^\//, 'must start with "/".')
  .refine(
    (typed) => !/[*?#{}[\]|^]|\/:|\$$/.test(typed),
    'must be a plain prefix such as /admin, which covers everything below it. It takes no pattern and no query. Percent-encode a character that is meant as it is.',
  )
  .refine(
    (typed) => readPath(typed) !== undefined,
    'must have no dot segment, "//", ";", backslash, encoded slash or "%" of its own.',
  );

const method = value
  .text(30)
  .toUpperCase()
  .refine((name) => METHODS.includes(name), 'must be HTTP methods, such as GET or POST.');

const atLeastOne = (list: z.ZodType<string[]>) =>
  list.refine((items) => items.length > 0, 'must name at least one, or be left out.');

const RULE_FIELDS = {
  path: { schema: path, required: true, meaning: 'A prefix of whole segments.' },
  methods: { schema: atLeastOne(value.list(method)), meaning: 'The default is all. GET covers HEAD.' },
  public: { schema: value.flag, meaning: 'Anyone gets in, and the app is told of nobody.' },
  deny: { schema: value.flag, meaning: 'Nobody gets in.' },
  resource: { schema: value.identifier, meaning: 'Only access tokens for this resource get in.' },
  scopes: {
    schema: atLeastOne(scopeList(value.text(200).regex(/^[!#-[\]-~]+$/, 'must be scopes such as read.'))),
    meaning: 'The token needs all of these.',
  },
  ...ACCESS_FIELDS,
} as const satisfies FieldTable;

export type Rule = Partial<FieldsOf<typeof RULE_FIELDS>> & { path: string };

/** How messages name a rule. People count from one. */
export const nameOfRule = (index: number, path: unknown): string =>
  `rule ${index + 1}${typeof path === 'string' ? ` (${path.slice(0, 100)})` : ''}`;

/** Gives the rule, or what is wrong with it. */
function readRule(input: unknown): Rule | string {
  if (!isObject(input)) return 'it must be an object such as {"path": "/admin", "allowed_groups": ["ops"]}.';
  const { fields, problems } = parseFields(RULE_FIELDS, input);
  const [problem] = Object.entries(problems);
  if (problem) return problem.join(' ');
  const rule = fields as Rule;
  if ([rule.public, rule.deny, rule.resource, hasAccessRules(rule)].filter(Boolean).length !== 1)
    return 'it needs exactly one of "public": true, "deny": true, a resource, or access fields such as allowed_groups.';
  return rule.scopes && !rule.resource ? 'scopes needs a resource.' : rule;
}

export const ruleList = z.unknown().transform((given, context): Rule[] => {
  function refuse(problem: string) {
    context.addIssue(problem);
    return z.NEVER;
  }
  let list = given;
  try {
    if (typeof given === 'string') list = parseJson(given);
  } catch (error) {
    return refuse(`${describeError(error)}.`);
  }
  if (!Array.isArray(list)) return refuse('must be a JSON list, such as [{"path": "/health", "public": true}].');
  if (list.length > MOST_RULES) return refuse(`must have at most ${MOST_RULES} rules.`);
  const rules: Rule[] = [];
  for (const [index, input] of list.entries()) {
    const rule = readRule(input);
    if (typeof rule === 'string') return refuse(`has a mistake in ${nameOfRule(index, input?.path)}: ${rule}`);
    rules.push(rule);
  }
  return rules;
});
