// What a provider may offer once a login is over: logout, and refreshing or revoking its tokens.
import { PassmintError } from '../../base/errors.js';
import { withQuery } from '../../outbound/urls.js';
import { statusError } from './calls.js';
import { postAsClient, requestTokens, type TokenResponse } from './token-endpoint.js';
import type { Upstream } from './upstream.js';

/** OpenID Connect RP-Initiated Logout. */
export async function providerLogoutUrl(
  upstream: Upstream,
  frontendUrl: string,
  idToken?: string,
): Promise<string | undefined> {
  const { provider } = upstream;
  if (!provider.provider_logout) return undefined;
  const url = provider.logout_url ?? (await upstream.metadata()).logout_url;
  const post_logout_redirect_uri = provider.post_logout_redirect_uri ?? frontendUrl;
  return url && withQuery(url, { client_id: provider.client_id, post_logout_redirect_uri, id_token_hint: idToken });
}

export const refreshAtProvider = (upstream: Upstream, refresh_token: string): Promise<TokenResponse> =>
  requestTokens(upstream, { grant_type: 'refresh_token', refresh_token });

export async function revokeAtProvider(upstream: Upstream, token: string): Promise<void> {
  const { provider } = upstream;
  const { revocation_url } = await upstream.metadata();
  const special = revocation_url ? undefined : provider.quirks.revocation?.(token, provider);
  const url = revocation_url ?? special?.url;
  if (!url) throw new PassmintError('invalid_request', { message: 'This provider cannot revoke tokens.' });
  const answer = special ? await upstream.send(url, special) : (await postAsClient(upstream, url, { token })).answer;
  if (answer.status >= 300) throw statusError(url, answer);
}
