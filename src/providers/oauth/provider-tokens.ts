// The JWTs that a provider signs: ID tokens and logout tokens.
import { decodeProtectedHeader } from 'jose/decode/protected_header';
import { type JWTVerifyOptions, jwtVerify } from 'jose/jwt/verify';
import { describeError, type ErrorCode, PassmintError } from '../../base/errors.js';
import { isObject, type Json, parseJson } from '../../base/json.js';
import type { Provider } from '../definition.js';
import { exactId, integerAsText } from '../mapping/identity.js';
import type { Metadata } from './metadata.js';
import { KEY_ALGORITHMS } from './remote-keys.js';
import { CLOCK_TOLERANCE, type Upstream } from './upstream.js';

export const LOGOUT_EVENT = 'http://schemas.openid.net/event/backchannel-logout';
const LOGOUT_MAX_AGE = 600;

export const isIssuer = ({ quirks, realIssuer }: Provider, actual: unknown, expected: string, claims?: Json): boolean =>
  typeof actual === 'string' &&
  [expected, realIssuer ?? expected].some(
    (issuer) => quirks.acceptsIssuer?.(actual, issuer, claims) ?? actual === issuer,
  );

/** A JWT's claims, with 64-bit numbers intact. It checks nothing. */
export function claimsOf(token: string): Json {
  const claims = parseJson(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString());
  if (!isObject(claims)) throw new Error('holds no claims');
  return claims;
}

export const idOf = (value: unknown): string | undefined => exactId.safeParse(integerAsText(value)).data;

/** The ID token of a token response. Where nothing is known to check it against, it is ignored. */
export const idTokenOf = ({ issuer, jwks_url, requiresIdToken }: Metadata, { id_token }: Json): string | undefined =>
  typeof id_token === 'string' && id_token && issuer && (jwks_url || requiresIdToken) ? id_token : undefined;

function checkAlgorithm(token: string, allowed: string[], field?: string): void {
  if (token.split('.').length === 5) throw new Error('it is encrypted; turn that off at the provider');
  const alg = String(decodeProtectedHeader(token).alg).slice(0, 20);
  if (alg === 'none') throw new Error('its algorithm is none; have the provider sign it');
  if (allowed.includes(alg)) return;
  const fix = field && /^(HS|RS|PS|ES|Ed)/.test(alg) ? `. If that is right, set ${field}=${alg}` : '';
  throw new Error(`its algorithm is ${alg}, but only ${allowed.join(', ').slice(0, 200)} is expected${fix}`);
}

/** The claims of a token whose algorithm and issuer are the provider's. Its signature is yet to be checked. */
function readToken(provider: Provider, { issuer, algorithms }: Metadata, token: string): Json {
  checkAlgorithm(token, algorithms, 'id_token_algorithm');
  const claims = claimsOf(token);
  if (issuer && isIssuer(provider, claims.iss, issuer, claims)) return claims;
  throw new Error(`its issuer is ${JSON.stringify(claims.iss)?.slice(0, 200)}, not "${issuer}"`);
}

/**
 * The token for the library, which knows one spelling of the issuer, no numeric subject, no nonce that was not asked
 * for, and no `auth_time` but a number. The signature is checked on the original.
 */
export function normaliseIdToken(provider: Provider, metadata: Metadata, token: string, expectedNonce?: string) {
  const { auth_time: _, sub, nonce, ...claims } = readToken(provider, metadata, token);
  if (isObject(claims.events) && LOGOUT_EVENT in claims.events) throw new Error('it is a logout token');
  const standard = { ...claims, iss: metadata.issuer, sub: idOf(sub), nonce: expectedNonce && nonce };
  return token.replace(/\..*\./s, `.${Buffer.from(JSON.stringify(standard)).toString('base64url')}.`);
}

/** The library's own check knows no HMAC, wants a key id, and fails logins for a minute after an abrupt rotation. */
async function checkSignature(upstream: Upstream, token: string, claims: Json, checks?: JWTVerifyOptions) {
  const { client_secret, quirks } = upstream.provider;
  const options = { ...checks, clockTolerance: CLOCK_TOLERANCE };
  let key: Json | undefined;
  if (decodeProtectedHeader(token).alg?.startsWith('HS')) {
    if (!client_secret) throw new Error('it is signed with the client secret, and client_secret is not set');
    await jwtVerify(token, Buffer.from(client_secret), options);
  } else key = await upstream.checkSignature(token, options);
  if (quirks.acceptsKey?.(key, claims) === false) throw new Error('its signing key belongs to another issuer');
  return claims;
}

export const verifySigned = async (upstream: Upstream, token: string, checks?: JWTVerifyOptions): Promise<Json> =>
  checkSignature(upstream, token, readToken(upstream.provider, await upstream.metadata(), token), checks);

/** OpenID Connect Core, section 5.3.2. Older providers leave out the issuer and the audience. */
export async function verifyUserinfo(upstream: Upstream, token: string): Promise<Json> {
  const { provider } = upstream;
  const { issuer, algorithms, userinfoAlgorithms } = await upstream.metadata();
  try {
    checkAlgorithm(token, [...new Set([...userinfoAlgorithms, ...algorithms, ...KEY_ALGORITHMS])]);
    const claims = claimsOf(token);
    if (issuer && 'iss' in claims && !isIssuer(provider, claims.iss, issuer, claims))
      throw new Error(`its issuer is not "${issuer}"`);
    return await checkSignature(upstream, token, claims, 'aud' in claims ? { audience: provider.client_id } : {});
  } catch (error) {
    return refusal('provider_invalid_response', 'signed userinfo')(error);
  }
}

const refusal = (code: ErrorCode, kind: string) => (error: unknown) => {
  if (error instanceof PassmintError) throw error;
  const cause = describeError(error);
  const fix = /timestamp/i.test(cause) ? ' Check the clocks of both machines.' : '';
  throw new PassmintError(code, { detail: `The ${kind} was refused: ${cause}.${fix}` });
};

export const refuseIdToken = refusal('invalid_id_token', 'ID token');

/** OpenID Connect Back-Channel Logout, section 2.6. After `lifetime` ms a replay is too old anyway. */
export function verifyLogoutToken(upstream: Upstream, token: string) {
  const audience = upstream.provider.client_id;
  return verifySigned(upstream, token, { audience, requiredClaims: ['jti'], maxTokenAge: LOGOUT_MAX_AGE })
    .then((claims) => {
      if ([claims.aud].flat().length > 1 && claims.azp !== audience) throw new Error('it was issued to another client');
      const [sub, sid] = [idOf(claims.sub), idOf(claims.sid)];
      if (!isObject(claims.events) || !isObject(claims.events[LOGOUT_EVENT]))
        throw new Error('it lacks the logout event');
      if ('nonce' in claims) throw new Error('it has a nonce');
      if (!sub && !sid) throw new Error('it names neither a subject nor a session');
      return { sub, sid, jti: String(claims.jti), lifetime: (LOGOUT_MAX_AGE + 2 * CLOCK_TOLERANCE) * 1000 };
    })
    .catch(refusal('invalid_request', 'logout token'));
}
