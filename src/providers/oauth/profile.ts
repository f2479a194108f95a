import { describeError, PassmintError } from '../../base/errors.js';
import { isObject, type Json, without } from '../../base/json.js';
import type { Authentication } from '../protocol.js';
import { apiOf } from './api.js';
import { idOf, idTokenOf, refuseIdToken, verifySigned } from './provider-tokens.js';
import type { TokenResponse } from './token-endpoint.js';
import type { Upstream } from './upstream.js';
import { fetchUserinfo } from './userinfo.js';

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
  const { access_token } = tokens;
  const metadata = await upstream.metadata();
  const idToken = idTokenOf(metadata, tokens);
  const claims = idToken ? await verifySigned(upstream, idToken).catch(refuseIdToken) : undefined;
  const session = claims && { sub: idOf(claims.sub), sid: idOf(claims.sid), logoutHint: idToken };
  const url = metadata.userinfo_url;
  const userinfo =
    url && access_token && (await fetchUserinfo(upstream, url, { ...tokens, access_token }, session?.sub));

  const layers = [tokens, claims, userinfo].filter(isObject).map((layer) => without(layer, PROTOCOL_FIELDS));
  const api = apiOf(upstream, metadata.apiBase, access_token);
  try {
    const more = await provider.quirks.fetchMore?.({ provider, profile: flatten(layers), api, callback });
    return { layers: isObject(more) ? [...layers, more] : layers, tokens, session };
  } catch (error) {
    if (error instanceof PassmintError) throw error;
    throw new PassmintError('hook_failed', { detail: `The preset's fetchMore failed: ${describeError(error)}` });
  }
}
