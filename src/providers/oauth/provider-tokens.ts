// The JWTs that a provider signs: ID tokens and logout tokens.
import { decodeProtectedHeader } from 'jose/decode/protected_header';
import { type JWTVerifyOptions, jwtVerify } from 'jose/jwt/verify';
import { describeError, type ErrorCode, PassmintError } from '../../base/errors.js';
import { isObject, type Json, parseJson } from '../../base/json.js';
import { secretsMatch } from '../../base/random.js';
import type { Provider } from '../definition.js';
import { asText, exactId } from '../mapping/identity.js';
import type { Upstream } from './upstream.js';

/** Seconds by which another server's clock may differ from ours. */
export const CLOCK_TOLERANCE = 60;
const LOGOUT_EVENT = 'http://schemas.openid.net/event/backchannel-logout';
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

export const idOf = (value: unknown): string | undefined => exactId.safeParse(asText(value)).data;

async function verify(upstream: Upstream, token: string, extra: JWTVerifyOptions): Promise<Json> {
  const { provider } = upstream;
  const { issuer, algorithms } = await upstream.metadata();
  if (token.split('.').length === 5) throw new Error('it is encrypted; turn that off at the provider');
  const { alg = '' } = decodeProtectedHeader(token);
  if (algorithms.length > 0 && !algorithms.includes(alg))
    throw new Error('its algorithm is not one that the provider advertises');
  const options = { ...extra, audience: provider.client_id, clockTolerance: CLOCK_TOLERANCE };
  let key: Json | undefined;
  if (alg.startsWith('HS') && algorithms.includes(alg) && provider.client_secret) {
    await jwtVerify(token, Buffer.from(provider.client_secret), options);
  } else {
    key = await upstream.checkSignature(token, options);
  }

  const claims = claimsOf(token);
  if (!issuer || !isIssuer(provider, claims.iss, issuer, claims)) {
    throw new Error(`its issuer is ${JSON.stringify(claims.iss)?.slice(0, 200)}, not "${issuer}"`);
  }
  if (provider.quirks.acceptsKey?.(key, claims) === false) throw new Error('its key may not sign for its issuer');
  const audiences = [claims.aud].flat();
  if (audiences.length > 1 && claims.azp !== provider.client_id) throw new Error('it was issued to another client');
  return claims;
}

const refusal = (code: ErrorCode, kind: string) => (error: unknown) => {
  throw error instanceof PassmintError
    ? error
    : new PassmintError(code, { detail: `The ${kind} was refused: ${describeError(error)}.` });
};

/** OpenID Connect Core, section 3.1.3.7. */
export function verifyIdToken(upstream: Upstream, token: string, nonce: string | undefined): Promise<Json> {
  return verify(upstream, token, { requiredClaims: ['sub', 'iat', 'exp'] })
    .then((claims) => {
      if (!idOf(claims.sub)) throw new Error('its subject is not an id');
      if (isObject(claims.events) && LOGOUT_EVENT in claims.events) throw new Error('it is a logout token');
      if (nonce && !(typeof claims.nonce === 'string' && secretsMatch(claims.nonce, nonce))) {
        throw new Error('its nonce is missing or belongs to another login');
      }
      return claims;
    })
    .catch(refusal('invalid_id_token', 'ID token'));
}

/** OpenID Connect Back-Channel Logout, section 2.6. After `lifetime` ms a replay is too old anyway. */
export function verifyLogoutToken(upstream: Upstream, token: string) {
  return verify(upstream, token, { requiredClaims: ['jti'], maxTokenAge: LOGOUT_MAX_AGE })
    .then((claims) => {
      const [sub, sid] = [idOf(claims.sub), idOf(claims.sid)];
      if (!isObject(claims.events) || !isObject(claims.events[LOGOUT_EVENT]))
        throw new Error('it lacks the logout event');
      if ('nonce' in claims) throw new Error('it has a nonce');
      if (!sub && !sid) throw new Error('it names neither a subject nor a session');
      return { sub, sid, jti: String(claims.jti), lifetime: (LOGOUT_MAX_AGE + 2 * CLOCK_TOLERANCE) * 1000 };
    })
    .catch(refusal('invalid_request', 'logout token'));
}
