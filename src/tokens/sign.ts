import { CompactSign } from 'jose/jws/compact/sign';
import { PassmintError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { timedId } from '../base/random.js';
import { SECOND, toSeconds } from '../base/time.js';
import type { KeyRing } from './key-ring.js';

/** What tells one kind of token from another. */
export interface TokenKind {
  issuer: string;
  audience: string;
  typ: string;
  ttl: number;
}

/** The registered claims of a token that is issued now. */
export function registeredClaims(
  { issuer, audience, ttl }: TokenKind,
  now: number,
  notAfter = Number.POSITIVE_INFINITY,
) {
  const iat = toSeconds(now);
  const exp = toSeconds(Math.min(iat * SECOND + ttl, notAfter));
  if (exp <= iat) throw new PassmintError('invalid_token');
  return { iss: issuer, aud: audience, iat, exp, jti: timedId(now) };
}

export async function signToken(keys: KeyRing, typ: string, claims: { exp: number }): Promise<string> {
  const payload = Buffer.from(JSON.stringify(claims));
  if (payload.length > LIMITS.claimsBytes) {
    throw new PassmintError('token_too_large', {
      detail: `The claims take ${payload.length} bytes. Map fewer claims, or grant fewer permissions.`,
    });
  }
  const { kid, algorithm, privateKey } = await keys.signer(claims.exp * SECOND);
  return new CompactSign(payload).setProtectedHeader({ alg: algorithm, typ, kid }).sign(privateKey);
}
