// The requests that are made as the client: for tokens, and to revoke them.
import { hasCode, PassmintError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import type { OutboundResponse } from '../../outbound/client.js';
import { overlayQuery } from '../../outbound/urls.js';
import { invalidResponse, objectOf, statusError } from './calls.js';
import { authMethods, clientAuth, credentialsFix } from './client-auth.js';
import type { Exchange, LibraryCall } from './library.js';
import { idTokenOf, normaliseIdToken, refuseIdToken } from './provider-tokens.js';
import { blamesClient, blamesGrant, inWords, RefusalError, refusalOf } from './refusals.js';
import { callLibrary, type Upstream } from './upstream.js';

/** Only a response with an ID token may lack the access token. */
export type TokenResponse = Json & { access_token?: string };
type Login = { redirectUri: string; expectedNonce?: string };
/** Sees a response before it is checked. */
type OnResponse = (received: Json) => void;

interface ClientRequest {
  url: string;
  call: LibraryCall;
  /** Gives a response that is no refusal in the form that the library expects. */
  normalise(response: OutboundResponse): Json;
  login?: Login;
}

/** A refused client is tried in the other ways that are open, and the way that works is kept. */
async function asClient(upstream: Upstream, { url, call, normalise, login }: ClientRequest) {
  const { provider, workingMethod } = upstream;
  const { issuer, token_url, authMethods: advertised } = await upstream.metadata();
  const audience = provider.quirks.assertsToTokenUrl ? url : (issuer ?? token_url);
  const methods = authMethods(provider, advertised);
  methods.sort((one, other) => Number(other === workingMethod) - Number(one === workingMethod));
  for (const method of methods) {
    const exchange: Exchange = async (_url, sent) => {
      // The library rebuilds the redirect URI without its query, and the provider compares it exactly.
      if (login) sent.body = String(overlayQuery(sent.body, `redirect_uri=${encodeURIComponent(login.redirectUri)}`));
      const response = await upstream.send(url, sent);
      const refusal = refusalOf(response);
      const said = refusal && inWords(refusal, sent, provider.client_secret);
      if (refusal && blamesClient(refusal)) {
        const detail = `The provider refused the client with ${said}. Tried: ${methods.join(', ')}.`;
        throw new RefusalError('provider_misconfigured', refusal, `${detail} ${credentialsFix(provider, method)}`);
      }
      if (response.status < 500) upstream.workingMethod = method;
      if (!refusal) return normalise(response);
      const code = url === token_url && blamesGrant(refusal) ? 'code_rejected' : 'provider_error';
      throw new RefusalError(code, refusal, `The provider said ${said}.`);
    };
    try {
      return await callLibrary(upstream, call, exchange, await clientAuth(provider, method, audience));
    } catch (error) {
      if (method === methods.at(-1) || !hasCode(error, 'provider_misconfigured')) throw error;
    }
  }
}

/** The provider's response to a grant. The library checks the ID token's claims, and `fetchProfile` its signature. */
export async function requestTokens(
  upstream: Upstream,
  call: LibraryCall,
  login?: Login,
  onResponse?: OnResponse,
): Promise<TokenResponse> {
  const metadata = await upstream.metadata();
  const url = metadata.token_url;
  let tokens: TokenResponse = {};

  function normalise(response: OutboundResponse): Json {
    const received = objectOf(url, response);
    onResponse?.(received);
    const { access_token, scope } = received;
    const isUsable = typeof access_token === 'string' && /^[\x20-\x7e]+$/.test(access_token);
    const idToken = idTokenOf(metadata, received);
    // Azure AD B2C sends an ID token alone, unless the scope names an API.
    if (!isUsable && (access_token || !idToken)) {
      const names = Object.keys(received).join(', ').slice(0, 200);
      const fix = received.id_token ? '. To sign in by the ID token alone, set issuer and jwks_url' : '';
      throw invalidResponse(url, `holds no access token that can be used. Its fields are: ${names || 'none'}${fix}`);
    }
    tokens = { ...received, access_token: isUsable ? access_token : undefined };
    if (Array.isArray(scope)) tokens.scope = scope.join(' ');
    const id_token = idToken && normaliseIdToken(upstream.provider, metadata, idToken, login?.expectedNonce);
    // The library wants a bearer token, and refuses nulls in the optional fields. A login depends on none of that.
    return { id_token, access_token: tokens.access_token ?? 'none', token_type: 'bearer' };
  }

  await asClient(upstream, { url, call, normalise, login }).catch((error) => {
    if (idTokenOf(metadata, tokens)) refuseIdToken(error);
    // The library wants an ID token whenever a nonce was sent, but only an OpenID provider owes one.
    if (!tokens.access_token) throw error;
  });
  return tokens;
}

/** It throws `code_rejected` if the refresh token is dead. */
export const refreshAtProvider = (upstream: Upstream, token: string, onResponse?: OnResponse): Promise<TokenResponse> =>
  requestTokens(upstream, (library, config) => library.refreshTokenGrant(config, token), undefined, onResponse).catch(
    (error) => {
      const isDead = error instanceof RefusalError && error.providerCode === upstream.provider.quirks.deadTokenError;
      throw isDead ? new PassmintError('code_rejected', { detail: error.detail }) : error;
    },
  );

const faultsRequest = (error: unknown) =>
  error instanceof RefusalError && /^(invalid_request|unsupported_token_type)$/.test(error.providerCode);

export async function revokeAtProvider(upstream: Upstream, token: string): Promise<void> {
  const { provider } = upstream;
  const { revocation_url } = await upstream.metadata();
  const special = revocation_url ? undefined : provider.quirks.revocation?.(token, provider);
  const url = revocation_url ?? special?.url;
  if (!url) throw new PassmintError('invalid_request', { message: 'This provider cannot revoke tokens.' });
  const normalise = (response: OutboundResponse) => {
    if (response.status >= 300) throw statusError(url, response);
    return {};
  };
  if (special) return void normalise(await upstream.send(url, special));

  /** Gives the error if the provider finds fault with the request itself. */
  const attempt = (hint?: Record<string, string>) =>
    asClient(upstream, {
      url,
      normalise,
      call: (library, config) => library.tokenRevocation(config, token, hint),
    }).catch((error) => (faultsRequest(error) ? error : Promise.reject(error)));
  if (!(await attempt())) return;
  // RFC 7009 makes the hint optional, but some providers insist on it. The token's kind is not known, so both are sent.
  const asAccessToken = await attempt({ token_type_hint: 'access_token' });
  const asRefreshToken = await attempt({ token_type_hint: 'refresh_token' });
  if (asAccessToken && asRefreshToken) throw asRefreshToken;
}
