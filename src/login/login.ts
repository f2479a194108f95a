// From a provider's answer to a user and a session, in this order: code, profile, identity, rules, token, store.
import { identify } from '../accounts/identify.js';
import { restsOnGroups } from '../accounts/permissions.js';
import { applyPlan, type Plan, planLogin } from '../accounts/provisioning.js';
import { type Login, resolveLogin } from '../accounts/resolution.js';
import { describeError, hasCode, PassmintError } from '../base/errors.js';
import { recordEvent } from '../events/record.js';
import { redeemCode } from '../providers/oauth/code-flow.js';
import { fetchProfile, type RawProfile } from '../providers/oauth/profile.js';
import type { TokenResponse } from '../providers/oauth/token-endpoint.js';
import { upstreamOf } from '../providers/oauth/upstream.js';
import type { Service } from '../service.js';
import { endSessions } from '../sessions/ending.js';
import { type Grant, grantFor, sessionDraft } from '../sessions/principal.js';
import { type Client, newSession } from '../sessions/session.js';
import { type Db, retryOnRace, transaction } from '../store/database.js';
import { insertSession, markReplaced, type Session } from '../store/sessions.js';
import type { Draft } from '../tokens/mint.js';
import type { PendingLogin } from './pending-logins.js';

/** Someone whom the provider has vouched for. */
export interface Arrival {
  pending: PendingLogin;
  login: Login;
  tokens: TokenResponse;
  idToken: RawProfile['idToken'];
}

/** The users that refusals were about, for the audit log. */
const refusedUsers = new WeakMap<Error, string>();

/** Runs the part of a login that follows a valid state, and records its failure. */
export async function completeLogin<Result>(
  service: Service,
  pending: PendingLogin,
  callback: URLSearchParams,
  finish: (arrival: Arrival) => Promise<Result>,
): Promise<Result> {
  const { provider, attempt, verifier, data, connectTo } = pending;
  try {
    const upstream = upstreamOf(service.outbound, provider);
    const tokens = await redeemCode(upstream, attempt, verifier, callback);
    const { layers, idToken } = await fetchProfile(upstream, attempt, tokens, callback);
    const login = { ...(await identify(service, provider, layers, data)), connectTo };
    return await finish({ pending, login, tokens, idToken });
  } catch (error) {
    await recordFailure(service, provider.id, error);
    throw error;
  }
}

export async function recordFailure(service: Service, provider: string, error: unknown): Promise<void> {
  if (!(error instanceof PassmintError) || error.code === 'store_unavailable') return;
  const data = { provider, reason: error.code, detail: describeError(error) };
  await recordEvent(service, service.db, 'login.failed', { ...data, user_id: refusedUsers.get(error) });
  if (
    hasCode(
      error,
      'provider_misconfigured',
      'issuer_mismatch',
      'provider_changed',
      'provider_address_refused',
      'missing_user_id',
    )
  ) {
    await recordEvent(service, service.db, 'provider.misconfigured', data);
  }
}

async function admit(service: Service, login: Login): Promise<Plan> {
  const decision = await resolveLogin(service, login);
  if (!decision.error) return planLogin(service, login, decision);
  if (decision.user) refusedUsers.set(decision.error, decision.user.id);
  throw decision.error;
}

/** The session that a plan would open, and what it would be worth. */
export async function plannedGrant(service: Service, { login, user, link }: Plan, blank: Session): Promise<Grant> {
  const limit = restsOnGroups(login.provider, link.facts.groups)
    ? blank.created_at + service.config.groupsMaxAge
    : blank.expires_at;
  const session = {
    ...blank,
    user_id: user.id,
    provider: link.provider,
    subject: link.subject,
    expires_at: Math.min(blank.expires_at, limit),
    ends_at: Math.min(blank.ends_at, limit),
  };
  const grant = await grantFor(service, session, { user, facts: link.facts, factsAt: link.created_at });
  if (!grant)
    throw new PassmintError('unknown_provider', { detail: 'The provider was turned off or changed during the login.' });
  return grant;
}

export interface Opening<Token> {
  id: string;
  kind: 'browser' | 'app';
  client: Client;
  /** The session that this browser had until now. */
  replaces?: string;
  mint(service: Service, draft: Draft): Promise<Token>;
  /** More to write in the same transaction. */
  alongside?(tx: Db, grant: Grant): Promise<void>;
}

/** The token is minted first, so that a failing hook leaves no user and no session behind. */
export async function openSession<Token>(
  service: Service,
  { pending, login, idToken }: Arrival,
  opening: Opening<Token>,
) {
  const { id, kind, client, replaces } = opening;
  const blank = newSession(service, id, kind, client, {
    upstream_sub: idToken?.sub ?? null,
    upstream_sid: idToken?.sid ?? null,
    id_token: idToken && login.provider.provider_logout ? await service.vault.seal(idToken.token) : null,
    data: pending.data ?? null,
  });
  return retryOnRace(async () => {
    const plan = await admit(service, login);
    const grant = await plannedGrant(service, plan, blank);
    const token = await opening.mint(service, sessionDraft(service, grant));
    const { id: user_id, username } = plan.user;
    await transaction(service.db, async (tx) => {
      await applyPlan(service, tx, plan);
      await insertSession(tx, grant.session);
      // The same user's other tabs keep their tokens. Someone else's session in this browser ends.
      if (replaces && !(await markReplaced(tx, user_id, replaces, id)))
        await endSessions(service, tx, { id: replaces });
      await opening.alongside?.(tx, grant);
      await recordEvent(service, tx, 'login.succeeded', {
        user_id,
        username,
        provider: login.provider.id,
        address: client.address,
      });
    });
    return { grant, token };
  });
}

/** Links the identity to the signed-in user, whose session stays as it is. */
export function connectIdentity(service: Service, { login }: Arrival): Promise<void> {
  return retryOnRace(async () => {
    const plan = await admit(service, login);
    await transaction(service.db, (tx) => applyPlan(service, tx, plan));
  });
}
