import { PassmintError } from '../../base/errors.js';
import { isObject, type Json, without } from '../../base/json.js';
import type { Call } from '../../outbound/client.js';
import type { Authentication } from '../protocol.js';
import { apiOf, asUser } from './api.js';
import { invalidAnswer, objectOf } from './calls.js';
import type { Exchange } from './library.js';
import { idOf, idTokenOf, refuseIdToken, verifySigned } from './provider-tokens.js';
import type { TokenResponse } from './token-endpoint.js';
import { callLibrary, type Upstream } from './upstream.js';

// Left out, so that no attribute map or hook can copy a credential into a profile or a JWT.
const PROTOCOL_FIELDS = ['access_token', 'refresh_token', 'id_token', 'token_type', 'expires_in', 'nonce'];

/** Later layers win, but a null hides nothing. */
export const flatten = (layers: Json[]): Json =>
  Object.fromEntries(layers.flatMap((layer) => Object.entries(layer).filter(([, value]) => value !== null)));

/** Gathers all that the provider says of the user, from the tokens of a login or of a refresh. */
export async function fetchProfile(
  upstream: Upstream,
  tokens: TokenResponse,
  callback = new URLSearchParams(),
): Promise<Authentication> {
  const { provider } = upstream;
  const { quirks } = provider;
  const metadata = await upstream.metadata();
  const idToken = idTokenOf(metadata, tokens);
  const claims = idToken ? await verifySigned(upstream, idToken).catch(refuseIdToken) : undefined;
  const session = claims && { sub: idOf(claims.sub), sid: idOf(claims.sid), logoutHint: idToken };
  const url = quirks.userinfo !== false || provider.given.userinfo_url ? metadata.userinfo_url : undefined;
  const userinfo = url ? await fetchUserinfo(upstream, url, tokens, session?.sub) : undefined;

  const layers = [tokens, claims, userinfo].filter(isObject).map((layer) => without(layer, PROTOCOL_FIELDS));
  const api = apiOf(upstream, metadata.userinfo_url, tokens.access_token);
  if (quirks.fetchMore) layers.push(await quirks.fetchMore({ provider, profile: flatten(layers), api, callback }));
  return { layers, tokens, session };
}

async function fetchUserinfo(upstream: Upstream, endpoint: string, tokens: TokenResponse, sub?: string) {
  const { provider, send } = upstream;
  const { access_token } = tokens;
  const usual = provider.quirks.userinfoUrl?.(endpoint, access_token, provider) ?? endpoint;
  const { url = usual, ...shape } = provider.quirks.userinfoRequest?.({ provider, url: usual, tokens }) ?? {};
  const read = async ({ headers }: Call) =>
    objectOf(url, await send(url, { ...shape, headers: { ...headers, ...shape.headers } }));
  // Without an ID token this is a plain profile API, which the library would refuse for its lack of `sub`.
  if (!sub) return read(asUser(access_token));

  const exchange: Exchange = async (_endpoint, call) => {
    const profile = await read(call);
    // A subject may be a number, and a profile API that the operator named need not have one at all.
    return { ...profile, sub: provider.userinfo_url && !('sub' in profile) ? sub : idOf(profile.sub) };
  };
  return callLibrary(upstream, (library, config) => library.fetchUserInfo(config, access_token, sub), exchange).catch(
    (error) => {
      throw error instanceof PassmintError ? error : invalidAnswer(url, 'is about another subject than the ID token');
    },
  );
}
