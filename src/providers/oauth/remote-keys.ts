import { setTimeout as sleep } from 'node:timers/promises';
import type { JSONWebKeySet } from 'jose';
import * as errors from 'jose/errors';
import { createLocalJWKSet } from 'jose/jwks/local';
import { type JWTVerifyOptions, jwtVerify } from 'jose/jwt/verify';
import { ALGORITHMS } from '../../base/algorithms.js';
import { isObject, type Json } from '../../base/json.js';
import { MINUTE, SECOND } from '../../base/time.js';
import { cached } from './cached.js';
import { invalidResponse, objectOf, type Send } from './calls.js';

export const KEY_ALGORITHMS = [...ALGORITHMS, 'Ed25519'];
const MAX_AGE = 10 * MINUTE;
const REFETCH_INTERVAL = SECOND;

/** Checks a token's signature, and what the options ask for. It gives the key that `kid` names, or throws jose's errors. */
export type SignatureCheck = (token: string, options: JWTVerifyOptions) => Promise<Json | undefined>;

export function localKeys(jwks: JSONWebKeySet): SignatureCheck {
  const keys = createLocalJWKSet(jwks);
  return async (token, given) => {
    const options = { ...given, algorithms: KEY_ALGORITHMS };
    try {
      const { kid } = (await jwtVerify(token, keys, options)).protectedHeader;
      return kid ? (jwks.keys.find((key) => key.kid === kid) as Json | undefined) : undefined;
    } catch (error) {
      if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
      // With no `kid`, any of the keys may be the one.
      for await (const key of error) {
        if (await jwtVerify(token, key, options).catch(ignoreKeyMiss)) return undefined;
      }
      throw new errors.JWSSignatureVerificationFailed();
    }
  };
}

function ignoreKeyMiss(error: unknown): null {
  if (error instanceof errors.JWKSNoMatchingKey || error instanceof errors.JWSSignatureVerificationFailed) return null;
  throw error;
}

/** Keys that are fetched again when a token fits none of them, so that an abrupt rotation costs no login. */
export function remoteKeys(send: Send, locate: () => Promise<string>): SignatureCheck {
  let askedAt = Number.NEGATIVE_INFINITY;
  let refetch: Promise<SignatureCheck> | undefined;
  const keys = cached(async () => {
    askedAt = performance.now();
    const url = await locate();
    const { keys: list } = objectOf(url, await send(url));
    if (!Array.isArray(list)) throw invalidResponse(url, 'is not a key set');
    return localKeys({ keys: list.filter(isObject) });
  });

  /** Waits out the rest of the second rather than refuse, and all who wait share one fetch. */
  function fresh(): Promise<SignatureCheck> {
    refetch ??= sleep(Math.max(0, askedAt + REFETCH_INTERVAL - performance.now())).then(() => {
      refetch = undefined;
      return keys.get(0);
    });
    return refetch;
  }

  return async (token, options) => {
    const key = await (await keys.get(MAX_AGE))(token, options).catch(ignoreKeyMiss);
    return key === null ? (await fresh())(token, options) : key;
  };
}
