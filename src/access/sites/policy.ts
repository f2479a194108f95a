// What a request to a site has to meet, and whether a visitor meets it.
import { METHODS } from 'node:http';
import { type AccessRefusal, accessRefusal } from '../../clients/access-fields.js';
import type { Claims } from '../../tokens/claims.js';
import { hasStaleGroups } from '../query-rules.js';
import { foldCase, isBelow, readPath, trimPath } from './paths.js';
import type { Rule } from './rules.js';
import type { Site } from './site.js';

/** A rule, or with no `index` the site's own access fields. */
export type Condition = Omit<Rule, 'path'> & { index?: number };

/** What all conditions of a request come to. `by` is the one that decides. */
export type Demand = { by: Condition } & (
  | { kind: 'public' | 'deny' }
  | { kind: 'resource'; resource: string; scopes: string[] }
  | { kind: 'user'; conditions: Condition[] }
);

function demandOf(all: [Condition, ...Condition[]]): Demand {
  const conditions = all.filter((condition) => !condition.public);
  const [by] = conditions;
  if (!by) return { kind: 'public', by: all[0] };
  // A request has one credential, so it cannot be both a user's and a resource's.
  const barrier =
    conditions.find(({ deny }) => deny) ??
    (conditions.some(({ resource }) => resource !== by.resource) && conditions.find(({ resource }) => resource));
  if (barrier) return { kind: 'deny', by: barrier };
  if (!by.resource) return { kind: 'user', by, conditions };
  const scopes = [...new Set(conditions.flatMap((condition) => condition.scopes ?? []))];
  return { kind: 'resource', by, resource: by.resource, scopes };
}

/** `path` is what `readPath` gave. `overrides` are other methods that the request asks the app to take it for. */
export type Policy = (path: string | undefined, method: string, overrides?: string[]) => Demand;

export function policyOf(site: Site): Policy {
  const { allowed_groups, allowed_permissions, allowed_teams, allowed_providers } = site;
  const own = demandOf([{ allowed_groups, allowed_permissions, allowed_teams, allowed_providers }]);
  const rules = (site.rules ?? []).map((rule, index) => {
    const written = (readPath(rule.path) ?? '').replace(/\/$/, '');
    const methods = rule.methods?.includes('GET') ? [...rule.methods, 'HEAD'] : rule.methods;
    const folded = foldCase(written);
    return { written, folded, trimmed: trimPath(folded), methods, demand: demandOf([{ ...rule, index }]) };
  });
  const hasPlainRules = rules.every(({ written, trimmed }) => written === trimmed);
  const everything = demandOf([own.by, ...rules.map(({ demand }) => demand.by)]);

  function firstFit(spelling: 'written' | 'folded' | 'trimmed', path: string, method: string): Demand {
    for (const rule of rules)
      if (isBelow(path, rule[spelling]) && (!rule.methods || rule.methods.includes(method))) return rule.demand;
    return own;
  }

  return (path, method, overrides) => {
    if (path === undefined || overrides?.some((name) => !METHODS.includes(name))) return everything;
    const folded = foldCase(path);
    const trimmed = trimPath(folded);
    if (hasPlainRules && trimmed === path && !overrides) return firstFit('written', path, method);
    // The request must pass in each way in which an app may read it.
    const [first = own, ...others] = [method, ...(overrides ?? [])].flatMap((name) => [
      firstFit('written', path, name),
      firstFit('folded', folded, name),
      firstFit('trimmed', trimmed, name),
    ]);
    return others.every((other) => other === first) ? first : demandOf([first.by, ...others.map(({ by }) => by)]);
  };
}

/** Nothing if the user gets in. */
export function judgeUser(
  conditions: Condition[],
  claims: Claims,
  now: number,
): 'sign-in' | (AccessRefusal & { by: Condition }) | undefined {
  for (const by of conditions) {
    if (by.allowed_groups && hasStaleGroups(claims, now)) return 'sign-in';
    const refusal = accessRefusal(by, claims);
    if (refusal) return { ...refusal, by };
  }
  return undefined;
}

export const asksForGroups = (site: Site): boolean => [site, ...(site.rules ?? [])].some((one) => one.allowed_groups);
