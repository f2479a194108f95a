// A dry run of a site's rules: the same decision as a check, with nothing written.
import { z } from 'zod';
import type { SiteContext } from '../access/sites/directory.js';
import { isBelow, readPath } from '../access/sites/paths.js';
import { type Condition, type Demand, judgeUser } from '../access/sites/policy.js';
import { nameOfRule, type Rule } from '../access/sites/rules.js';
import { OWN_PATH, type Site } from '../access/sites/site.js';
import { visitorClaims } from '../access/sites/site-cookie.js';
import { requireUser } from '../accounts/users.js';
import * as value from '../base/values.js';
import type { User } from '../store/users.js';
import { possibleLogins } from './possible-logins.js';

/** Not parsed as a URL, which would resolve the dot segments that a check sees. */
const FULL_URL = /^(https?):\/\/([^/?#]+)([^?]*)/i;

export const siteQuestion = z.strictObject({
  url: value.text(8192).regex(FULL_URL, 'must be a full URL, such as https://wiki.example.org/admin.'),
  method: value
    .text(30)
    .regex(/^[\w-]+$/, 'must be an HTTP method, such as GET.')
    .toUpperCase()
    .default('GET'),
  user: value.text().optional().describe('An id or a username. Without one, the visitor is signed out.'),
});

export interface SiteExplanation {
  site: string | null;
  /** The rule that decides, with its place in the list counted from 0. Null where none fits. */
  rule: (Rule & { index: number }) | null;
  allowed: boolean;
  decision: 'public' | 'allow' | 'deny' | 'sign_in' | 'resource';
  reason: string;
}

type Outcome = Pick<SiteExplanation, 'decision' | 'reason'> & { by?: Condition };

async function judgeLogins(context: SiteContext, user: User, demand: Demand & { kind: 'user' }): Promise<Outcome> {
  const now = context.clock();
  let outcome: Outcome = { decision: 'deny', reason: `${user.username} is disabled, or no provider admits them.` };
  for (const principal of await possibleLogins(context, user)) {
    const { provider } = principal.session;
    const refusal = judgeUser(demand.conditions, visitorClaims(context, principal), now);
    const through = provider ? `, signed in through ${provider}` : '';
    if (!refusal) return { decision: 'allow', by: demand.by, reason: `${user.username} gets in${through}.` };
    if (refusal !== 'sign-in') outcome = { decision: 'deny', by: refusal.by, reason: refusal.reason };
  }
  return outcome;
}

async function outcomeOf(context: SiteContext, demand: Demand, user: User | undefined): Promise<Outcome> {
  const { by } = demand;
  if (demand.kind === 'user')
    return user ? judgeLogins(context, user, demand) : { decision: 'sign_in', by, reason: 'The visitor must sign in.' };
  if (demand.kind === 'public') return { decision: 'public', by, reason: 'Anyone gets in.' };
  if (demand.kind !== 'resource') return { decision: 'deny', by, reason: 'Nobody gets in.' };
  if (!context.oidc.resources.find(demand.resource)?.enabled)
    return { decision: 'deny', by, reason: `The resource ${demand.resource} is missing or turned off.` };
  const scopes = demand.scopes.length > 0 ? ` with the scopes ${demand.scopes.join(', ')}` : '';
  return { decision: 'resource', by, reason: `It takes an access token for ${demand.resource}${scopes}.` };
}

function explanation(site: Site | undefined, { by, decision, reason }: Outcome, note = ''): SiteExplanation {
  const index = by?.index ?? -1;
  const rule = site?.rules?.[index];
  const source = rule ? `This is decided by ${nameOfRule(index, rule.path)}. ` : "The site's access fields decide. ";
  return {
    site: site?.id ?? null,
    rule: rule ? { index, ...rule } : null,
    allowed: decision === 'allow' || decision === 'public',
    decision,
    reason: note + (by ? source : '') + reason,
  };
}

export async function explainSite(
  context: SiteContext,
  question: z.output<typeof siteQuestion>,
): Promise<SiteExplanation> {
  const user = question.user ? await requireUser(context, question.user) : undefined;
  const [, scheme, name = '', rawPath] = FULL_URL.exec(question.url) ?? [];
  const host = context.sites.at(name, scheme?.toLowerCase());
  const path = readPath(rawPath?.split('#')[0] || '/');
  const deny = (reason: string) => explanation(host?.site, { decision: 'deny', reason });
  if (!host) return deny('No site has this host, so everyone is refused.');
  if (!host.policy) return deny('The site is turned off, so everyone is refused.');
  if (path && isBelow(path, OWN_PATH)) return deny('Passmint handles this path itself. It never reaches the app.');
  const note = path ? '' : 'Apps read this path in different ways, so it must pass every rule. ';
  return explanation(host.site, await outcomeOf(context, host.policy(path, question.method), user), note);
}
