import { describeError, PassmintError } from '../base/errors.js';
import { digest } from '../base/random.js';
import { verifyLogoutToken } from '../providers/oauth/provider-tokens.js';
import { upstreamOf } from '../providers/oauth/upstream.js';
import { protocolOf } from '../providers/protocols.js';
import { findSession, type Session, unnamedSessions } from '../store/sessions.js';
import { addTicket } from '../store/tickets.js';
import { atomically } from '../store/transactions.js';
import type { Checked } from '../tokens/checker.js';
import { isSessionless } from '../tokens/claims.js';
import { endSessionlessToken } from '../tokens/revoke.js';
import { endSessions, signOutEverywhere } from './ending.js';
import { endGrants } from './ending-grants.js';
import type { SessionContext } from './session.js';

/** Where to send the browser so that the provider ends its own session too, if it is set up for that. */
export async function upstreamLogoutUrl(context: SessionContext, session: Session): Promise<string | undefined> {
  const { config, log, providers, vault } = context;
  try {
    const provider = session.provider ? await providers.find(session.provider) : undefined;
    const hint = session.id_token ? await vault.open(session.id_token) : undefined;
    return provider && (await (await protocolOf(context, provider)).logoutUrl(config.frontendUrl, hint));
  } catch (error) {
    // Logout here must not depend on the provider being up.
    log.warn(
      { provider: session.provider, detail: describeError(error) },
      "the user could not be sent to the provider's logout",
    );
    return undefined;
  }
}

/** Gives the provider's logout URL, if there is one to go on to. */
export async function logOut(
  context: SessionContext,
  session: Session,
  everywhere: boolean,
): Promise<string | undefined> {
  const { id, user_id, replaced_by } = session;
  if (everywhere && user_id) await signOutEverywhere(context, user_id, { id: user_id });
  else await endSessions(context, context.db, { id: replaced_by ?? id }, { reason: 'user' });
  // Its successor may have expired first.
  if (replaced_by) await endSessions(context, context.db, { id });
  return upstreamLogoutUrl(context, session);
}

export async function logOutToken(
  context: SessionContext,
  checked: Checked,
  everywhere: boolean,
): Promise<string | undefined> {
  const session = isSessionless(checked.claims)
    ? undefined
    : await findSession(context.db, checked.sid, context.clock());
  if (session) return logOut(context, session, everywhere);
  // Whatever `everywhere` says: a script's token must not sign its owner out.
  await endSessionlessToken(context, checked);
  return undefined;
}

/** OpenID Connect Back-Channel Logout. A token with a `sid` ends that session, and one without ends all of the subject's. */
export async function logOutFromProvider(context: SessionContext, providerId: string, token: string): Promise<void> {
  const provider = await context.providers.find(providerId);
  if (!provider) throw new PassmintError('unknown_provider');
  const { sub, sid, jti, lifetime } = await verifyLogoutToken(upstreamOf(context.outbound, provider), token);
  await atomically(context.db, async (tx) => {
    // A replay could end a session that was opened since.
    const isNew = await addTicket(tx, {
      hash: digest(`logout ${provider.id} ${jti}`),
      user_id: null,
      expires_at: context.clock() + lifetime,
    });
    if (!isNew) throw new PassmintError('invalid_request', { message: 'This logout token has been used.' });
    const event = { reason: 'provider', provider: provider.id };
    await endSessions(context, tx, { provider: provider.id, upstream_sub: sub, upstream_sid: sid }, event);
    // Where the ID token named no session, any of the subject's may be the one that is meant.
    for (const id of sub && sid ? await unnamedSessions(tx, provider.id, sub) : [])
      await endSessions(context, tx, { id }, event);
    if (sub && sid) await endGrants(context, tx, { provider: provider.id, upstream_sub: sub, upstream_sid: null });
  });
}
