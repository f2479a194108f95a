// A dry run of a login: the same mapping, hook and rules, with nothing written.

import { withLikelyUpstream } from '../accounts/binding.js';
import { identify } from '../accounts/identify.js';
import { planLogin } from '../accounts/provisioning.js';
import { resolveLogin } from '../accounts/resolution.js';
import { describeError, type ErrorCode, PassmintError } from '../base/errors.js';
import { isObject, type Json } from '../base/json.js';
import { suggest } from '../base/values.js';
import { plannedPrincipal } from '../login/login.js';
import type { Provider } from '../providers/definition.js';
import type { Identity } from '../providers/mapping/identity.js';
import { findFields, withDerived } from '../providers/mapping/mapping.js';
import { flatten } from '../providers/oauth/profile.js';
import { protocolOf } from '../providers/protocols.js';
import { sessionDraft } from '../sessions/principal.js';
import { newSession, type SessionContext } from '../sessions/session.js';
import type { Claims } from '../tokens/claims.js';
import { draftClaims } from '../tokens/mint.js';

export interface FieldTrace {
  field: string;
  /** The provider's field that it came from, or null if none matched. */
  from: string | null;
  value?: unknown;
  note?: string;
}

export interface Explanation {
  provider: string;
  fields: FieldTrace[];
  admitted: boolean;
  /** The rule that admits or refuses. */
  rule: string;
  reason?: ErrorCode;
  detail?: string;
  claims?: Claims;
}

export async function explain(context: SessionContext, provider: Provider, sample: Json): Promise<Explanation> {
  const { readSample } = await protocolOf(context, provider);
  return explainLayers(context, await withLikelyUpstream(context, provider), [sample], readSample);
}

/** `read` makes each layer what a login would see. It may refuse one, as the mapping may. */
export async function explainLayers(
  context: SessionContext,
  provider: Provider,
  received: Json[],
  read?: (layer: Json) => Promise<Json>,
): Promise<Explanation> {
  let layers = received;
  let identity: Identity | undefined;
  let rule = 'mapping';
  const result = (outcome: Partial<Explanation>) => ({
    provider: provider.id,
    fields: trace(provider, layers, identity),
    admitted: false,
    rule,
    ...outcome,
  });
  try {
    if (read) layers = await Promise.all(received.map(read));
    const login = await identify(context, provider, layers);
    identity = login.identity;
    const decision = await resolveLogin(context, login);
    rule = decision.rule;
    if (decision.error) throw decision.error;
    const plan = await planLogin(context, login, decision);
    if (plan.user.pending) {
      rule = 'require_approval';
      throw new PassmintError('approval_pending', { detail: 'A new user would be created, and wait for approval.' });
    }
    // A provider that is turned off, or not saved yet, can be tried too.
    const trial = {
      ...context,
      providers: { ...context.providers, find: async () => ({ ...provider, enabled: true }) },
    };
    const principal = await plannedPrincipal(
      trial,
      plan,
      newSession(context, 'sample', 'browser', {}, { recheck_id: provider.recheck ? 'sample' : null }),
    );
    return result({ admitted: true, claims: await draftClaims(context, sessionDraft(context, principal)) });
  } catch (error) {
    if (!(error instanceof PassmintError) || error.code === 'store_unavailable') throw error;
    if (error.code === 'login_refused' || error.code === 'hook_failed') rule = 'hook';
    return result({ reason: error.code, detail: describeError(error) });
  }
}

/** Every field that found a value, and every one that the operator mapped or that a login needs. */
function trace(provider: Provider, received: Json[], identity: Identity | undefined): FieldTrace[] {
  const layers = withDerived(provider, received);
  const known = pathsOf(flatten(layers)).slice(0, 2000);
  return [...findFields(provider, layers)].flatMap(([field, found]): FieldTrace[] => {
    const paths = provider.map[field] ?? [];
    if (found)
      return [{ field, from: found.path, value: found.value, note: identity && noteOn(field, found.value, identity) }];
    if (field !== 'user_id' && paths === provider.baseMap[field]) return [];
    return [{ field, from: null, note: `Nothing is at ${paths.join(' or ')}.${suggest(paths[0] ?? '', known)}` }];
  });
}

function noteOn(field: string, value: unknown, identity: Identity): string | undefined {
  if (field === 'email_verified')
    return identity.email_verified
      ? undefined
      : 'This counts only if it is true or "true", comes with the same address, and the provider can verify that address.';
  if (field === 'groups')
    return identity.groups.length < [value].flat().length
      ? `Kept: ${identity.groups.join(', ') || 'none'}.`
      : undefined;
  const kept = field.startsWith('url_')
    ? identity.urls[field.slice(4)]
    : field.startsWith('claim_') || (identity as Json)[field];
  return kept ? undefined : 'Not used: its type or form does not fit this field.';
}

function pathsOf(value: unknown, prefix = ''): string[] {
  const entries = Array.isArray(value)
    ? Object.entries(value.slice(0, 3))
    : isObject(value)
      ? Object.entries(value)
      : [];
  return entries.flatMap(([key, child]) => [prefix + key, ...pathsOf(child, `${prefix}${key}.`)]);
}
