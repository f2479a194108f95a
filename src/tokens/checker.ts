import { isUtf8 } from 'node:buffer';
import { createVerifier } from 'fast-jwt';
import { PassmintError } from '../base/errors.js';
import { digest, timeOfId } from '../base/random.js';
import { SECOND } from '../base/time.js';
import type { Core } from '../core.js';
import { type Claims, isSessionless } from './claims.js';
import { noteUse } from './in-use.js';
import type { Key, KeyRing } from './key-ring.js';
import type { Revocable, Revocations } from './revocations.js';
import type { TokenKind } from './sign.js';
import { createTokenCache } from './token-cache.js';

export interface PreparedResponse {
  /** Names and values in turn. */
  headers: string[];
  body: string;
}

/** A token whose signature, issuer and audience are right. Its expiry, key and revocation are looked at on every use. */
export interface Checked extends Revocable {
  token: string;
  claims: Claims;
  key: Key;
  /** Responses that a route has built for this token, to use again. */
  responses: Partial<Record<'verify' | 'forward' | 'forwardWithoutGroups', PreparedResponse>>;
}

export interface Checker {
  /** Reads no database. It throws only when revocations are too old to rely on. */
  check(token: string): Checked | undefined;
  cached(): number;
}

/** Another replica's clock may be a little ahead. Expiry has no such leeway. */
const NOT_BEFORE_LEEWAY = 5 * SECOND;

interface Accepted extends Pick<TokenKind, 'issuer' | 'typ'> {
  /** Without it, any audience passes. */
  audience?: string;
  /** The claim that every token has in place of `sid`. */
  sessionClaim?: string;
}

export function createChecker(
  { config, clock, feed }: Core,
  keys: KeyRing,
  revocations: Revocations,
  { issuer, audience, typ, sessionClaim }: Accepted,
): Checker {
  const verifiers = new WeakMap<Key, (token: string) => Claims>();
  const cache = createTokenCache<Checked>();
  // All tokens of one key have the same header.
  let latest: { part?: string; header?: Record<string, unknown> } = {};

  function signedClaims(key: Key, token: string): Claims | undefined {
    let verify = verifiers.get(key);
    if (!verify) {
      const pem = key.publicKey.export({ format: 'pem', type: 'spki' });
      verify = createVerifier({ key: pem, algorithms: [key.algorithm], ignoreExpiration: true, ignoreNotBefore: true });
      verifiers.set(key, verify);
    }
    try {
      return verify(token);
    } catch {
      return undefined;
    }
  }

  /** The dserver plugin's tokens name no key. */
  function candidates(token: string): Key[] {
    const part = token.slice(0, token.indexOf('.'));
    if (part !== latest.part) latest = { part, header: parseHeader(part) };
    const { header } = latest;
    if (!header || (header.typ === undefined ? 'JWT' : header.typ) !== typ || 'crit' in header) return [];
    if (header.kid === undefined) return keys.all().filter(({ source }) => source === 'operator');
    const key = typeof header.kid === 'string' ? keys.find(header.kid) : undefined;
    return key ? [key] : [];
  }

  function verify(token: string): Checked | undefined {
    if (!isWellEncoded(token)) return undefined;
    for (const key of candidates(token)) {
      const claims = signedClaims(key, token);
      if (!claims) continue;
      if (claims.iss !== issuer || !isFor(audience, claims) || !isWellFormed(claims)) return undefined;
      const jti = claims.jti ?? digest(token.slice(0, token.lastIndexOf('.')));
      return {
        token,
        claims,
        key,
        jti,
        sid: sessionClaim ? String(claims[sessionClaim]) : (claims.sid ?? jti),
        issuedAt: issueTime(claims),
        username: !sessionClaim && isSessionless(claims) ? (claims.username ?? claims.sub) : undefined,
        responses: {},
      };
    }
    return undefined;
  }

  function holds(checked: Checked): boolean {
    const now = clock();
    const { exp, nbf = 0 } = checked.claims;
    return (
      now < exp * SECOND &&
      now + NOT_BEFORE_LEEWAY >= nbf * SECOND &&
      keys.isLive(checked.key) &&
      !revocations.covers(checked)
    );
  }

  return {
    check(token) {
      if (feed.isOffline(config.offlineGrace)) throw new PassmintError('store_unavailable');
      const known = cache.get(token);
      const checked = known ?? verify(token);
      if (!checked || !holds(checked)) {
        if (known) cache.delete(token);
        return undefined;
      }
      if (!known) cache.offer(checked);
      noteUse(revocations.inUse, checked.sid, checked.claims.recheck_at, clock);
      return checked;
    },
    cached: cache.size,
  };
}

/** A renewed token counts from the first of its refresh chain, so that a refresh which overlaps a revocation cannot outrun it. */
function issueTime({ jti = '', sid = '', iat = 0, orig_iat }: Claims): number {
  if (orig_iat === undefined) return timeOfId(jti) ?? iat * SECOND;
  return timeOfId(sid.split('.')[0] ?? '') ?? orig_iat * SECOND;
}

/** Decoders pass over stray characters, spare bits and broken UTF-8, which would give one token many spellings. */
function isWellEncoded(token: string): boolean {
  return token.split('.', 3).every((part, index) => {
    const bytes = Buffer.from(part, 'base64url');
    return bytes.toString('base64url') === part && (index === 2 || isUtf8(bytes));
  });
}

function parseHeader(part: string): Record<string, unknown> | undefined {
  try {
    return { ...JSON.parse(Buffer.from(part, 'base64url').toString()) };
  } catch {
    return undefined;
  }
}

const isFor = (audience: string | undefined, { aud }: Claims) =>
  audience === undefined || aud === audience || (Array.isArray(aud) && aud.includes(audience));

const isAbsentOr = (type: string, value: unknown) => value === undefined || typeof value === type;

const isWellFormed = ({ sub, exp, iat, nbf, orig_iat, jti, sid, username }: Claims) =>
  typeof sub === 'string' &&
  typeof exp === 'number' &&
  [iat, nbf, orig_iat].every((time) => isAbsentOr('number', time)) &&
  [jti, sid, username].every((text) => isAbsentOr('string', text));
