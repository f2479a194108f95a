// The authorization code flow, through openid-client.

import type { Configuration } from 'openid-client';
import { describeError, PassmintError } from '../../base/errors.js';
import { overlayQuery } from '../../outbound/urls.js';
import { hasScope } from '../fields.js';
import type { LoginAttempt } from '../protocol.js';
import type { Metadata } from './metadata.js';
import { isIssuer } from './provider-tokens.js';
import { requestTokens, type TokenResponse } from './token-endpoint.js';
import type { Upstream } from './upstream.js';

let library: Promise<typeof import('openid-client')> | undefined;
const client = () => (library ??= import('openid-client'));

async function configure({ provider }: Upstream, metadata: Metadata): Promise<Configuration> {
  const { Configuration, allowInsecureRequests } = await client();
  const { issuer = provider.upstream, authorization_url, token_url } = metadata;
  const server = { issuer, authorization_endpoint: authorization_url, token_endpoint: token_url };
  // The client is authenticated in `postAsClient`, and plain HTTP is judged in `sender`.
  const configuration = new Configuration(server, provider.client_id, undefined, () => {});
  allowInsecureRequests(configuration);
  configuration.timeout = 0;
  return configuration;
}

export const usesNonce = ({ provider: { quirks } }: Upstream, { scope }: Metadata): boolean =>
  quirks.nonce !== false && (quirks.oidc ?? hasScope(scope, 'openid'));

/** `asked` holds the login URL's parameters, of which only the hints and those that the operator named go on. */
export async function authorizationUrl(
  upstream: Upstream,
  attempt: LoginAttempt,
  challenge: string,
  asked: Record<string, unknown>,
) {
  const { provider } = upstream;
  const metadata = await upstream.metadata();
  const parameters = new URLSearchParams();
  for (const [name, fixed] of overlayQuery('login_hint=*&prompt=*', provider.authorize_params)) {
    const value = fixed === '*' ? asked[name] : fixed;
    if (typeof value === 'string' && value) parameters.append(name, value);
  }
  parameters.set('redirect_uri', attempt.redirectUri);
  parameters.set('scope', metadata.scope);
  parameters.set('state', attempt.state);
  if (usesNonce(upstream, metadata)) parameters.set('nonce', attempt.nonce);
  if (provider.pkce !== false) {
    parameters.set('code_challenge', challenge);
    parameters.set('code_challenge_method', 'S256');
  }
  const url = (await client()).buildAuthorizationUrl(await configure(upstream, metadata), parameters);
  // Some providers misread "+" as a plus sign.
  url.search = url.search.replaceAll('+', '%20');
  return url.href;
}

/** Checks the callback's parameters and trades its code for the provider's tokens. */
export async function redeemCode(
  upstream: Upstream,
  attempt: LoginAttempt,
  verifier: string,
  callback: URLSearchParams,
): Promise<TokenResponse> {
  const openid = await client();
  const metadata = await upstream.metadata();
  checkIssuer(upstream, metadata, callback);
  const current = new URL('http://callback.invalid');
  current.search = new URLSearchParams(
    [...callback].filter(([name]) => /^(code|state|error(_description)?)$/.test(name)),
  ).toString();

  // The library would refuse the answers of many real providers, so it is shown a plain one and the real one is kept.
  let exchange: Promise<TokenResponse> | undefined;
  const configuration = await configure(upstream, metadata);
  configuration[openid.customFetch] = async (_url, { body }) => {
    exchange = requestTokens(upstream, {
      ...Object.fromEntries(body as URLSearchParams),
      redirect_uri: attempt.redirectUri,
    });
    return Response.json({ access_token: (await exchange).access_token, token_type: 'bearer' });
  };
  try {
    const pkceCodeVerifier = upstream.provider.pkce === false ? undefined : verifier;
    await openid.authorizationCodeGrant(configuration, current, { expectedState: attempt.state, pkceCodeVerifier });
  } catch (error) {
    if (error instanceof openid.AuthorizationResponseError) throw refusal(error.error, error.error_description);
    if (!exchange) throw badCallback(describeError((error as Error).cause ?? error));
  }
  if (!exchange) throw badCallback('it led to no token request');
  return exchange;
}

/** RFC 9207. With no issuer known there is nothing to compare. */
function checkIssuer({ provider }: Upstream, { issuer, sendsIssuer }: Metadata, callback: URLSearchParams): void {
  const named = callback.getAll('iss');
  if (!issuer || (named.length === 0 && (!sendsIssuer || callback.has('error')))) return;
  if (named.length === 1 && isIssuer(provider, named[0], issuer)) return;
  const actual =
    named.length === 0 ? 'no issuer, though the provider promises one' : `"${named.join('", "').slice(0, 200)}"`;
  throw new PassmintError('issuer_mismatch', {
    detail: `The issuer is "${issuer}", but the callback names ${actual}.`,
  });
}

const badCallback = (problem: string) =>
  new PassmintError('provider_invalid_response', { detail: `The callback cannot be used: ${problem}.` });

function refusal(error: string, description = ''): PassmintError {
  const declined = /^(access_denied|user_cancelled_\w+|(login|consent|interaction|account_selection)_required)$/.test(
    error,
  );
  const detail = `The provider said ${`${error}${description && ` (${description})`}`.slice(0, 300)}.`;
  return new PassmintError(declined ? 'access_denied' : 'provider_error', { detail });
}
