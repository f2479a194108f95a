// What happens next with an authorization request, in the order in which it is decided.
import { hasCode, PassmintError } from '../base/errors.js';
import { digest, randomSecret } from '../base/random.js';
import { MINUTE, toSeconds } from '../base/time.js';
import type { Core } from '../core.js';
import { recordEvent } from '../events/record.js';
import { type Principal, principalById } from '../sessions/principal.js';
import { assertMayDelegate } from '../sessions/rights-at-write.js';
import { authenticationOf } from '../sessions/upstream-auth.js';
import { insertCode } from '../store/oidc-grants.js';
import type { Session } from '../store/sessions.js';
import { retryOnRace, transaction } from '../store/transactions.js';
import { type AuthorizationRequest, authorizationRequests } from './authorization-request.js';
import type { Client } from './client.js';
import { lacksConsent } from './consent.js';
import { type Entitlement, entitle, type Refusal } from './entitlement.js';
import { openGrant } from './grant.js';
import type { ClientContext } from './issuer.js';
import { isLocalTarget } from './redirect-uris.js';
import { type Access, restoreAccess } from './scope.js';
import { requestIsOver } from './waiting-requests.js';

const CODE_LIFETIME = MINUTE;

/** What the token request has to fit, and the nonce for the ID token. */
export type CodeBinding = Pick<AuthorizationRequest, 'redirectUri' | 'challenge' | 'nonce'>;

export type Step =
  | { next: 'login'; principal?: Principal }
  | { next: 'refusal'; principal: Principal }
  | { next: 'consent'; entitlement: Entitlement }
  | { next: 'code'; code: string };

/** A request on its way. It has an id once it has had to wait. */
export interface Authorization {
  client: Client;
  request: AuthorizationRequest;
  id?: string;
}

export const isTooOld = ({ clock }: Core, { maxAge }: AuthorizationRequest, session: Session): boolean =>
  maxAge !== undefined && (maxAge === 0 || toSeconds(clock()) - authenticationOf(session).auth_time > maxAge);

const demandsLogin = (context: Core, request: AuthorizationRequest, session: Session) =>
  request.prompt.includes('login') ||
  request.prompt.includes('select_account') ||
  isTooOld(context, request, session) ||
  (request.provider !== undefined && request.provider !== session.provider);

/** Any program on the user's machine can pose as a public client there (RFC 8252, section 8.6). */
const asksEveryTime = ({ client, request }: Authorization) =>
  request.prompt.includes('consent') || client.dynamic || (client.public && isLocalTarget(request.redirectUri));

/** Like `entitle`, for a session that is about to open a grant. */
export async function entitleToGrant(context: ClientContext, principal: Principal, access: Access) {
  try {
    await assertMayDelegate(context, principal);
  } catch (error) {
    if (hasCode(error, 'exclusive_provider')) return { refusal: error.detail ?? error.message } as Refusal;
    throw error;
  }
  return entitle(context, principal, access);
}

export function recordDenial(context: Core, clientId: string, { user }: Principal, reason: string): Promise<void> {
  const data = { user_id: user.id, username: user.username, client: clientId, reason };
  return recordEvent(context, context.db, 'client.denied', data);
}

async function issueCode(
  context: ClientContext,
  { request, id }: Authorization,
  given: Entitlement,
  consented: boolean,
) {
  const code = randomSecret();
  const binding: CodeBinding = { redirectUri: request.redirectUri, challenge: request.challenge, nonce: request.nonce };
  const expires_at = context.clock() + CODE_LIFETIME;
  await transaction(context.db, async (tx) => {
    if (id && !(await authorizationRequests.spend(tx, id))) throw requestIsOver();
    const grant = await openGrant(context, tx, given, { collectBy: expires_at, consented });
    await insertCode(tx, {
      hash: digest(code),
      grant_id: grant.id,
      request: JSON.stringify(binding),
      used: 0,
      expires_at,
    });
  });
  return code;
}

async function decide(
  context: ClientContext,
  authorization: Authorization,
  sessionId: string | undefined,
  approvedBy: string | undefined,
): Promise<Step> {
  const { client, request } = authorization;
  const access = restoreAccess(context, client, request);
  if (!access) throw new PassmintError('invalid_target');

  const principal = sessionId ? await principalById(context, sessionId, true) : undefined;
  const isFresh = sessionId === request.freshSession;
  if (!principal || (!isFresh && demandsLogin(context, request, principal.session)))
    return { next: 'login', principal };
  if (request.hintedUser && request.hintedUser !== principal.user.id)
    throw new PassmintError('login_required', { message: 'The signed-in user is not the one in id_token_hint.' });

  const entitlement = await entitleToGrant(context, principal, access);
  if ('refusal' in entitlement) {
    if (entitlement.isStale && !isFresh) return { next: 'login', principal };
    if (request.refusedSession !== sessionId) {
      request.refusedSession = sessionId;
      if (authorization.id) await authorizationRequests.save(context, request, authorization.id);
      await recordDenial(context, client.id, principal, entitlement.refusal);
    }
    return { next: 'refusal', principal };
  }

  // Another tab may have changed the account since the question was shown.
  const consented = approvedBy === principal.user.id;
  if (!consented && (asksEveryTime(authorization) || (await lacksConsent(context, entitlement))))
    return { next: 'consent', entitlement };
  return { next: 'code', code: await issueCode(context, authorization, entitlement, consented) };
}

const SILENT_ERRORS = { login: 'login_required', consent: 'consent_required' } as const;

/** `approvedBy` is the user who has just said yes on the consent page. */
export async function nextStep(
  context: ClientContext,
  authorization: Authorization,
  sessionId: string | undefined,
  approvedBy?: string,
): Promise<Step> {
  const step = await retryOnRace(() => decide(context, authorization, sessionId, approvedBy));
  if (step.next === 'code' || !authorization.request.prompt.includes('none')) return step;
  throw step.next === 'refusal' ? userIsRefused() : new PassmintError(SILENT_ERRORS[step.next]);
}

export const userIsRefused = () =>
  new PassmintError('access_denied', { message: 'This account may not use the application.' });

/** Ends a waiting request that will get no code. */
export async function abandon({ db }: Core, { id }: Authorization): Promise<void> {
  if (id) await authorizationRequests.spend(db, id);
}
