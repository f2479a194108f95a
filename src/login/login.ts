// A login, in the order in which it happens. `takeLogin` spends the state between `beginLogin` and `finishLogin`.

import { currentBinding } from '../accounts/binding.js';
import type { AccountContext } from '../accounts/context.js';
import { identify } from '../accounts/identify.js';
import { applyPlan, type Plan, planLogin } from '../accounts/provisioning.js';
import { type Login, resolveLogin } from '../accounts/resolution.js';
import { PassmintError } from '../base/errors.js';
import { digest, randomSecret } from '../base/random.js';
import { recordEvent } from '../events/record.js';
import type { Provider } from '../providers/definition.js';
import { flatten } from '../providers/oauth/profile.js';
import type { Authentication } from '../providers/protocol.js';
import { protocolOf, withUpstream } from '../providers/protocols.js';
import { noteRefreshToken } from '../providers/refresh-token-notes.js';
import { endSessions } from '../sessions/ending.js';
import { signInOf } from '../sessions/ending-grants.js';
import { latestEnd, latestPrincipal, type Principal, principalFor, sessionDraft } from '../sessions/principal.js';
import { newRecheck } from '../sessions/recheck/credentials.js';
import { recheckStatusOf } from '../sessions/recheck/schedule.js';
import { holdPrincipal } from '../sessions/rights-at-write.js';
import { liveSession, newSession, type RequestOrigin, type SessionContext } from '../sessions/session.js';
import { keepUpstreamAuth } from '../sessions/upstream-auth.js';
import { insertRecheck } from '../store/rechecks.js';
import { insertRefreshToken } from '../store/refresh-tokens.js';
import { insertSession, markReplaced, type Session } from '../store/sessions.js';
import { retryOnRace, transaction } from '../store/transactions.js';
import { mint, toResponse } from '../tokens/mint.js';
import { queueForApproval } from './approval.js';
import { recordFailure, refusedUsers } from './failures.js';
import { rememberPassed } from './passed-tokens.js';
import { attemptOf, type BrowserBinding, type Intent, type PendingLogin, storeLogin } from './pending-logins.js';

/** Gives the provider's URL. `asked` holds the login URL's parameters. */
export async function beginLogin(
  context: AccountContext,
  provider: Provider,
  intent: Intent,
  browser: BrowserBinding | undefined,
  asked: Record<string, unknown>,
): Promise<{ url: string; state: string }> {
  try {
    await currentBinding(context.db, await withUpstream(context, provider));
    const attempt = attemptOf(context, provider, intent, randomSecret());
    const challenge = intent.app?.challenge ?? digest(attempt.verifier);
    const url = await (await protocolOf(context, provider)).loginUrl({ ...attempt, challenge }, asked);
    await storeLogin(context, provider, intent, attempt.state, browser);
    return { url, state: attempt.state };
  } catch (error) {
    throw intent.test ? error : await recordFailure(context, provider.id, error);
  }
}

export interface Opening {
  /** The id for the new session. */
  id: string;
  origin: RequestOrigin;
  /** The session that this browser had until now. */
  replaces?: string;
  /** The login is for a client of the OpenID provider, so it mints no JWT. */
  forClient?: boolean;
}

export async function finishLogin(
  context: SessionContext,
  pending: PendingLogin,
  callback: URLSearchParams,
  opening: Opening,
) {
  try {
    const authenticated = await authenticate(context, pending, callback);
    return await retryOnRace(async () => {
      const plan = await admit(context, authenticated.login);
      return plan.user.pending ? queueForApproval(context, plan) : openSession(context, authenticated, plan, opening);
    });
  } catch (error) {
    throw await recordFailure(context, pending.provider.id, error);
  }
}

/** Links the identity to the signed-in user, whose session stays as it is. */
export async function finishConnect(
  context: SessionContext,
  pending: PendingLogin,
  callback: URLSearchParams,
): Promise<void> {
  try {
    const { login } = await authenticate(context, pending, callback);
    await retryOnRace(async () => {
      // Whoever began this must still be signed in.
      const principal = await latestPrincipal(context, pending.previousSession ?? '');
      if (!principal) throw new PassmintError('unauthenticated');
      const plan = await admit(context, login);
      await transaction(context.db, async (tx) => {
        await holdPrincipal(tx, principal);
        await applyPlan(context, tx, plan);
      });
    });
  } catch (error) {
    throw await recordFailure(context, pending.provider.id, error);
  }
}

type AuthenticatedLogin = Authentication & { pending: PendingLogin; login: Login };

/** The provider says who this is, and its claims are mapped to an identity. */
async function authenticate(
  context: AccountContext,
  pending: PendingLogin,
  callback: URLSearchParams,
): Promise<AuthenticatedLogin> {
  const { provider, attempt, data, connectTo } = pending;
  const authentication = await (await protocolOf(context, provider)).authenticate(attempt, callback);
  const { layers, upstream, credential } = authentication;
  if (provider.recheck) await noteRefreshToken(context, provider, credential !== undefined);
  const login = {
    ...(await identify(context, upstream ? { ...provider, upstream } : provider, layers, data)),
    connectTo,
  };
  return { ...authentication, pending, login };
}

/** The rules say which user that is, or refuse. Nothing is written yet. */
async function admit(context: AccountContext, login: Login): Promise<Plan> {
  const decision = await resolveLogin(context, login);
  if (!decision.error) return planLogin(context, login, decision);
  if (decision.user) refusedUsers.set(decision.error, decision.user.id);
  throw decision.error;
}

/** The token is minted before the one transaction, so that a failing hook leaves no user and no session behind. */
async function openSession(
  context: SessionContext,
  { pending, layers, session: upstream, tokens = {}, credential }: AuthenticatedLogin,
  plan: Plan,
  { id, origin, replaces, forClient }: Opening,
) {
  const { provider, app } = pending;
  const hint = provider.provider_logout && upstream?.logoutHint;
  const previous = replaces ? await liveSession(context, replaces) : undefined;
  const own = previous?.user_id === plan.user.id ? previous : undefined;
  const recheck = credential && (await newRecheck(context, provider, plan.link.subject, credential));
  const blank = newSession(context, id, app ? 'app' : 'browser', origin, {
    browser_id: app ? null : (own?.browser_id ?? own?.id ?? pending.browserId ?? null),
    first_session_id: own ? signInOf(own) : null,
    upstream_auth: keepUpstreamAuth(flatten(layers)),
    recheck_id: recheck?.id ?? null,
    upstream_sub: upstream?.sub ?? null,
    upstream_sid: upstream?.sid ?? null,
    id_token: hint ? await context.vault.seal(hint) : null,
    data: pending.data ?? null,
    expires_at: upstream?.endsAt,
    proxy_origin: pending.proxyOrigin ?? null,
  });
  const principal = await plannedPrincipal(context, plan, blank);
  const draft = sessionDraft(context, principal);
  const minted = forClient ? undefined : await mint(context, draft);
  const response = app && minted && { ...(await toResponse(context, draft, minted)), refresh_token: randomSecret() };

  const { id: user_id, username } = plan.user;
  await transaction(context.db, async (tx) => {
    await applyPlan(context, tx, plan);
    // The same user's other tabs keep their tokens. Someone else's session in this browser ends.
    if (replaces && !(await markReplaced(tx, user_id, replaces, id))) await endSessions(context, tx, { id: replaces });
    await insertSession(tx, principal.session);
    if (recheck) await insertRecheck(tx, recheck);
    if (response) await insertRefreshToken(tx, digest(response.refresh_token), id);
    if (app && provider.pass_tokens) await rememberPassed(tx, provider, principal, tokens);
    await recordEvent(context, tx, 'login.succeeded', {
      user_id,
      username,
      provider: provider.id,
      address: origin.address,
    });
  });
  return { session: principal.session, minted, response, tokens };
}

/** The session that a plan would open, with its rights. */
export async function plannedPrincipal(
  context: SessionContext,
  { login, user, link }: Plan,
  blank: Session,
): Promise<Principal> {
  const status = blank.recheck_id
    ? recheckStatusOf(context, login.provider, { checked_at: blank.created_at, failed_at: 0 })
    : undefined;
  const limit = latestEnd(context, login.provider, blank, link.facts, status !== undefined);
  const session = {
    ...blank,
    user_id: user.id,
    provider: link.provider,
    subject: link.subject,
    expires_at: Math.min(blank.expires_at, limit),
    ends_at: Math.min(blank.ends_at, limit),
  };
  const principal = await principalFor(context, session, { user, facts: link.facts, factsAt: link.created_at }, status);
  if (!principal)
    throw new PassmintError('unknown_provider', { detail: 'The provider was turned off or changed during the login.' });
  return principal;
}
