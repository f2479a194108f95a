// The authorization code flow.
import { describeError, PassmintError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import { overlayQuery } from '../../outbound/urls.js';
import type { Provider } from '../definition.js';
import { hasScope } from '../fields.js';
import type { LoginAttempt } from '../protocol.js';
import { type LibraryCall, loadLibrary } from './library.js';
import type { Metadata } from './metadata.js';
import { idTokenOf, isIssuer } from './provider-tokens.js';
import { requestTokens, type TokenResponse } from './token-endpoint.js';
import { callLibrary, type Upstream } from './upstream.js';

const DECLINED = /^(access_denied|user_cancelled_\w+|(login|consent|interaction|account_selection)_required)$/;

/** `asked` holds the login URL's parameters, of which only the hints and those that the operator named go on. */
export async function authorizationUrl(upstream: Upstream, attempt: LoginAttempt & { challenge: string }, asked: Json) {
  const { authorize_params, pkce } = upstream.provider;
  const { scope, usesNonce, offlineParameters } = await upstream.metadata();
  const parameters = new URLSearchParams({
    redirect_uri: attempt.redirectUri,
    ...(scope && { scope }),
    state: attempt.state,
    ...(usesNonce && { nonce: attempt.nonce }),
    ...(pkce !== false && { code_challenge: attempt.challenge, code_challenge_method: 'S256' }),
  });
  for (const [name, fixed] of overlayQuery('login_hint=*&prompt=*', authorize_params)) {
    const value = fixed === '*' ? asked[name] : fixed;
    if (typeof value === 'string' && value) parameters.append(name, value);
  }
  const { prompt, max_age } = attempt.demands ?? {};
  const prompts = [parameters.get('prompt'), prompt].join(' ').split(' ');
  if (prompt) parameters.set('prompt', [...new Set(prompts)].filter((word) => word && word !== 'none').join(' '));
  if (max_age) parameters.set('max_age', max_age);
  for (const [name, value] of new URLSearchParams(offlineParameters)) {
    const given = parameters.get(name);
    if (!given) parameters.set(name, value);
    // Prompts add up, except that `none` must stand alone.
    else if (name === 'prompt' && given !== 'none' && !hasScope(given, value))
      parameters.set(name, `${given} ${value}`);
  }
  const url = await callLibrary(upstream, async (library, config) => library.buildAuthorizationUrl(config, parameters));
  // Some providers misread "+" as a plus sign.
  url.search = url.search.replaceAll('+', '%20');
  return url.href;
}

/** Checks the callback's parameters and trades its code for the provider's tokens. */
export async function redeemCode(
  upstream: Upstream,
  { state, nonce, verifier, redirectUri }: LoginAttempt & { verifier: string },
  callback: URLSearchParams,
): Promise<TokenResponse> {
  const metadata = await upstream.metadata();
  checkIssuer(upstream.provider, metadata, callback);
  const known = [...callback].filter(([name]) => /^(code|state|error(_description)?)$/.test(name));
  const current = new URL(`?${new URLSearchParams(known)}`, redirectUri);
  const expectedNonce = metadata.usesNonce ? nonce : undefined;
  const pkceCodeVerifier = upstream.provider.pkce === false ? undefined : verifier;
  const grant: LibraryCall = (library, config) =>
    library.authorizationCodeGrant(config, current, { expectedState: state, expectedNonce, pkceCodeVerifier });

  const tokens = await requestTokens(upstream, grant, { redirectUri, expectedNonce }).catch(explainCallback);
  if (!metadata.requiresIdToken || idTokenOf(metadata, tokens)) return tokens;
  const detail = 'The provider sent no ID token, though it is an OpenID provider.';
  throw new PassmintError('invalid_id_token', { detail });
}

/** RFC 9207. The library would refuse the other spellings of an issuer that presets know of. */
function checkIssuer(provider: Provider, { issuer, sendsIssuer }: Metadata, callback: URLSearchParams): void {
  const named = callback.getAll('iss');
  if (!issuer || (named.length === 0 && (!sendsIssuer || callback.has('error')))) return;
  if (named.length === 1 && isIssuer(provider, named[0], issuer)) return;
  const actual = named.length ? `"${named.join('", "').slice(0, 200)}"` : 'no issuer, though the provider promises one';
  const detail = `The issuer is "${issuer}", but the callback names ${actual}.`;
  throw new PassmintError('issuer_mismatch', { detail });
}

async function explainCallback(error: unknown): Promise<never> {
  if (error instanceof PassmintError) throw error;
  if (!(error instanceof (await loadLibrary()).AuthorizationResponseError)) {
    const detail = `The callback cannot be used: ${describeError(error)}.`;
    throw new PassmintError('provider_invalid_response', { detail });
  }
  const said = error.error_description ? `${error.error} (${error.error_description})` : error.error;
  const fix = error.error === 'invalid_scope' ? ' Set scope to what the client may ask for.' : '';
  const detail = `The provider said ${said.slice(0, 300)}.${fix}`;
  throw new PassmintError(DECLINED.test(error.error) ? 'access_denied' : 'provider_error', { detail });
}
