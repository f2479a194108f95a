import { PassmintError } from '../../base/errors.js';
import { type Json, without } from '../../base/json.js';
import type { LoginAttempt } from '../protocol.js';
import { apiOf, asUser } from './api.js';
import { invalidAnswer, objectOf } from './calls.js';
import { usesNonce } from './code-flow.js';
import { idOf, verifyIdToken } from './provider-tokens.js';
import type { TokenResponse } from './token-endpoint.js';
import type { Upstream } from './upstream.js';

export interface RawProfile {
  /** Each is laid over those before it: token response, ID token, userinfo, and what the preset fetched. */
  layers: Json[];
  /** Only when it was checked. */
  idToken?: { token: string; sub?: string; sid?: string };
}

// Left out, so that no attribute map or hook can copy a credential into a profile or a JWT.
const PROTOCOL_FIELDS = ['access_token', 'refresh_token', 'id_token', 'token_type', 'expires_in', 'nonce'];

/** Later layers win, but a null hides nothing. */
export const flatten = (layers: Json[]): Json =>
  Object.fromEntries(layers.flatMap((layer) => Object.entries(layer).filter(([, value]) => value !== null)));

/** Gathers all that the provider says of the user. */
export async function fetchProfile(
  upstream: Upstream,
  attempt: LoginAttempt,
  tokens: TokenResponse,
  callback: URLSearchParams,
): Promise<RawProfile> {
  const { provider } = upstream;
  const { quirks } = provider;
  const metadata = await upstream.metadata();
  const layers = [without(tokens, PROTOCOL_FIELDS)];
  let idToken: RawProfile['idToken'];

  const token = tokens.id_token;
  if (typeof token === 'string' && token && metadata.issuer && (metadata.jwks_url || metadata.requiresIdToken)) {
    const claims = await verifyIdToken(upstream, token, usesNonce(upstream, metadata) ? attempt.nonce : undefined);
    idToken = { token, sub: idOf(claims.sub), sid: idOf(claims.sid) };
    layers.push(without(claims, PROTOCOL_FIELDS));
  } else if (metadata.requiresIdToken) {
    throw new PassmintError('invalid_id_token', {
      detail: 'The provider sent no ID token, though it is an OpenID provider.',
    });
  }

  if (metadata.userinfo_url && (quirks.userinfo !== false || provider.given.userinfo_url)) {
    const url = quirks.userinfoUrl?.(metadata.userinfo_url, tokens.access_token, provider) ?? metadata.userinfo_url;
    const userinfo = objectOf(url, await upstream.send(url, asUser(tokens.access_token)));
    // OpenID Connect Core, section 5.3.2. A profile API that the operator named need not have a subject at all.
    const comparable = idToken && ('sub' in userinfo || !provider.userinfo_url);
    if (comparable && idOf(userinfo.sub) !== idToken?.sub)
      throw invalidAnswer(url, 'is about another subject than the ID token');
    layers.push(without(userinfo, PROTOCOL_FIELDS));
  }

  const api = apiOf(upstream, metadata.userinfo_url, tokens.access_token);
  if (quirks.fetchMore) layers.push(await quirks.fetchMore({ provider, profile: flatten(layers), api, callback }));
  return { layers, idToken };
}
