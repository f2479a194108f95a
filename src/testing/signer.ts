import { createPublicKey, randomUUID } from 'node:crypto';
import { CompactSign, type JWK } from 'jose';
import { generateKey } from '../base/algorithms.js';
import type { Json } from '../base/json.js';

export interface Signer {
  jwk: JWK;
  sign(claims: Json, header?: Json): Promise<string>;
}

export async function createSigner(): Promise<Signer> {
  const key = await generateKey('RS256');
  const kid = randomUUID();
  return {
    jwk: { ...createPublicKey(key).export({ format: 'jwk' }), kid, alg: 'RS256', use: 'sig' } as JWK,
    sign: (claims, header) =>
      new CompactSign(Buffer.from(JSON.stringify(claims)))
        .setProtectedHeader({ alg: 'RS256', kid, ...header })
        .sign(key),
  };
}
