// The provider's own tokens, which `pass_tokens` hands to an app.

import type { AccountContext } from '../accounts/context.js';
import { hasCode, PassmintError } from '../base/errors.js';
import { type Json, withoutEmpty } from '../base/json.js';
import { digest } from '../base/random.js';
import type { Provider } from '../providers/definition.js';
import { refreshAtProvider, revokeAtProvider } from '../providers/oauth/token-endpoint.js';
import { upstreamOf } from '../providers/oauth/upstream.js';
import type { Principal } from '../sessions/principal.js';
import type { Db } from '../store/database.js';
import { identitiesOf } from '../store/identities.js';
import { addTicket, findTicket, spendTicket } from '../store/tickets.js';
import { transaction } from '../store/transactions.js';

export const passed = ({ access_token, refresh_token, id_token, token_type, expires_in, scope }: Json): Json =>
  withoutEmpty({ access_token, refresh_token, id_token, token_type, expires_in, scope });

const ticketFor = ({ id, upstream }: Provider, token: string) => digest(`passed ${id} ${upstream} ${token}`);

/** Only a hash is kept. It stops one user from having another's stolen token refreshed with our client secret. */
export async function rememberPassed(
  tx: Db,
  provider: Provider,
  { user, session }: Principal,
  tokens: Json,
): Promise<void> {
  for (const token of [tokens.access_token, tokens.refresh_token]) {
    if (typeof token !== 'string') continue;
    const hash = ticketFor(provider, token);
    // Some providers hand out the same token at every login, and it must last as long as the newest session.
    const earlier = await findTicket(tx, hash, 0);
    if (earlier && earlier.expires_at < session.expires_at) await spendTicket(tx, hash, 0);
    await addTicket(tx, { hash, user_id: user.id, expires_at: session.expires_at });
  }
}

async function assertOwner(context: AccountContext, providerId: string, { user }: Principal, token: string) {
  const provider = await context.providers.require(providerId);
  if (!provider.pass_tokens)
    throw new PassmintError('forbidden', { message: 'This provider does not have pass_tokens turned on.' });
  const ticket = await findTicket(context.db, ticketFor(provider, token), context.clock());
  const isLinked = (await identitiesOf(context.db, user.id)).some((identity) => identity.provider === provider.id);
  if (ticket?.user_id !== user.id || !isLinked)
    throw new PassmintError('invalid_grant', { message: 'This provider token was not passed to you.' });
  return { provider, upstream: upstreamOf(context.outbound, provider), hash: ticket.hash };
}

export async function refreshPassedToken(
  context: AccountContext,
  providerId: string,
  principal: Principal,
  token: string,
): Promise<Json> {
  const { provider, upstream } = await assertOwner(context, providerId, principal, token);
  const tokens = await refreshAtProvider(upstream, token).catch((error) => {
    throw hasCode(error, 'code_rejected') ? new PassmintError('invalid_grant', { detail: error.detail }) : error;
  });
  await transaction(context.db, (tx) => rememberPassed(tx, provider, principal, tokens));
  return passed(tokens);
}

export async function revokePassedToken(
  context: AccountContext,
  providerId: string,
  principal: Principal,
  token: string,
): Promise<void> {
  const { upstream, hash } = await assertOwner(context, providerId, principal, token);
  await revokeAtProvider(upstream, token);
  await spendTicket(context.db, hash, context.clock());
}
