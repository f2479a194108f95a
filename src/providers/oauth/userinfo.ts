import { hasCode, PassmintError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import { randomSecret } from '../../base/random.js';
import type { Call } from '../../outbound/client.js';
import { withoutQuery } from '../../outbound/urls.js';
import { asUser } from './api.js';
import { invalidResponse, isRateLimited, objectOf } from './calls.js';
import type { Exchange } from './library.js';
import { idOf, verifyUserinfo } from './provider-tokens.js';
import { callLibrary, type Upstream } from './upstream.js';

type Tokens = Json & { access_token: string };

const JWT = /^eyJ[\w-]+(\.[\w-]*){2,4}$/;
const ERROR_FIELD = /^(ok|error\w*|message|status|code)$/;

/** `sub` is the ID token's subject, if there is an ID token. */
export async function fetchUserinfo(upstream: Upstream, endpoint: string, tokens: Tokens, sub?: string): Promise<Json> {
  // Without an ID token this is a plain profile API, which the library would refuse for its lack of `sub`.
  if (!sub) return read(upstream, endpoint, tokens, asUser(tokens.access_token));

  const exchange: Exchange = async (_endpoint, call) => {
    const profile = await read(upstream, endpoint, tokens, call);
    // A subject may be a number, and a profile API that the operator named need not have one at all.
    return { ...profile, sub: upstream.provider.userinfo_url && !('sub' in profile) ? sub : idOf(profile.sub) };
  };
  try {
    return await callLibrary(
      upstream,
      (library, config) => library.fetchUserInfo(config, tokens.access_token, sub),
      exchange,
    );
  } catch (error) {
    if (!(error instanceof PassmintError)) throw invalidResponse(endpoint, 'has a different sub than the ID token');
    if (!hasCode(error, 'provider_error', 'provider_invalid_response')) throw error;
    const fix = 'If the ID token has all the claims that you need, set userinfo_url=none.';
    throw new PassmintError(error.code, { detail: `${error.detail} ${fix}` });
  }
}

async function request(upstream: Upstream, endpoint: string, tokens: Tokens, { headers }: Call) {
  const { provider } = upstream;
  const usual = provider.quirks.userinfoUrl?.(endpoint, tokens.access_token, provider) ?? endpoint;
  const { url = usual, ...shape } = provider.quirks.userinfoRequest?.({ provider, url: usual, tokens }) ?? {};
  return { url, response: await upstream.send(url, { ...shape, headers: { ...headers, ...shape.headers } }) };
}

/**
 * Whether userinfo refuses the user of a token that was just issued. Some providers go on issuing tokens for a
 * blocked user and then show them a web page. A maintenance page differs in that a made-up token gets it too.
 */
export async function userinfoRefusesUser(upstream: Upstream, endpoint: string, tokens: Tokens): Promise<boolean> {
  const ask = async (access_token: string) =>
    (await request(upstream, endpoint, { ...tokens, access_token }, asUser(access_token))).response;
  const control = await ask(randomSecret());
  const response = await ask(tokens.access_token);
  if (isRateLimited(response)) return false;
  if (!response.text.trimStart().startsWith('<')) return response.status === 401 || response.status === 403;
  return control.status === 401 && [200, 401, 403].includes(response.status);
}

async function read(upstream: Upstream, endpoint: string, tokens: Tokens, call: Call): Promise<Json> {
  const { url, response } = await request(upstream, endpoint, tokens, call);
  // A JWT is known by its form, since its content type is often wrong.
  if (response.status === 200 && JWT.test(response.text.trim())) return verifyUserinfo(upstream, response.text.trim());

  const profile = objectOf(url, response);
  if (typeof profile.error !== 'string' || !Object.keys(profile).every((name) => ERROR_FIELD.test(name)))
    return profile;
  const said = profile.error.replaceAll(tokens.access_token, '…').slice(0, 200);
  throw new PassmintError('provider_error', { detail: `${withoutQuery(url)} responded with the error ${said}.` });
}
