// For an app that receives the provider's redirect itself, and gets its tokens in an answer, not in cookies.
import { hasCode, PassmintError } from '../base/errors.js';
import { type Json, withoutEmpty } from '../base/json.js';
import { digest, randomSecret } from '../base/random.js';
import { completeLogin, openSession } from '../login/login.js';
import type { PendingLogin } from '../login/pending-logins.js';
import type { Provider } from '../providers/definition.js';
import { refreshAtProvider, revokeAtProvider } from '../providers/oauth/after-login.js';
import type { TokenResponse } from '../providers/oauth/token-endpoint.js';
import { upstreamOf } from '../providers/oauth/upstream.js';
import type { Service } from '../service.js';
import { upstreamLogoutUrl } from '../sessions/logout.js';
import type { Grant } from '../sessions/principal.js';
import type { Client } from '../sessions/session.js';
import { type Db, transaction } from '../store/database.js';
import { insertRefreshToken } from '../store/refresh-tokens.js';
import { addTicket, findTicket, spendTicket } from '../store/tickets.js';
import { mintAnswer, type TokenAnswer } from '../tokens/mint.js';

export function finishAppLogin(
  service: Service,
  pending: PendingLogin,
  callback: URLSearchParams,
  client: Client,
): Promise<TokenAnswer> {
  const { provider, data } = pending;
  return completeLogin(service, pending, callback, async (arrival) => {
    const refresh_token = randomSecret();
    const { grant, token } = await openSession(service, arrival, {
      id: randomSecret(),
      kind: 'app',
      client,
      mint: mintAnswer,
      async alongside(tx, opened) {
        await insertRefreshToken(tx, digest(refresh_token), opened.session.id);
        if (provider.pass_tokens) await rememberPassed(tx, provider, opened, arrival.tokens);
      },
    });
    const logout_url = (await upstreamLogoutUrl(service, grant.session)) ?? `${service.config.publicUrl}/logout`;
    return {
      ...token,
      refresh_token,
      logout_url,
      data,
      provider_tokens: provider.pass_tokens ? passed(arrival.tokens) : undefined,
    };
  });
}

const passed = ({ access_token, refresh_token, id_token, token_type, expires_in, scope }: TokenResponse): Json =>
  withoutEmpty({ access_token, refresh_token, id_token, token_type, expires_in, scope });

const ticketFor = ({ id, upstream }: Provider, token: string) => digest(`passed ${id} ${upstream} ${token}`);

/** Only a hash is kept. It stops one user from having another's stolen token refreshed with our client secret. */
async function rememberPassed(
  tx: Db,
  provider: Provider,
  { user, session }: Grant,
  tokens: TokenResponse,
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

async function holding(service: Service, providerId: string, { user }: Grant, token: string) {
  const provider = await service.providers.require(providerId);
  if (!provider.pass_tokens)
    throw new PassmintError('forbidden', { message: 'This provider does not pass its tokens on.' });
  const ticket = await findTicket(service.db, ticketFor(provider, token), service.clock());
  if (ticket?.user_id !== user.id)
    throw new PassmintError('invalid_grant', { message: 'This provider token was not passed to you.' });
  return { provider, upstream: upstreamOf(service.outbound, provider), hash: ticket.hash };
}

export async function refreshPassedToken(
  service: Service,
  providerId: string,
  grant: Grant,
  token: string,
): Promise<Json> {
  const { provider, upstream } = await holding(service, providerId, grant, token);
  const tokens = await refreshAtProvider(upstream, token).catch((error) => {
    throw hasCode(error, 'code_rejected') ? new PassmintError('invalid_grant', { detail: error.detail }) : error;
  });
  await transaction(service.db, (tx) => rememberPassed(tx, provider, grant, tokens));
  return passed(tokens);
}

export async function revokePassedToken(
  service: Service,
  providerId: string,
  grant: Grant,
  token: string,
): Promise<void> {
  const { upstream, hash } = await holding(service, providerId, grant, token);
  await revokeAtProvider(upstream, token);
  await spendTicket(service.db, hash, service.clock());
}
