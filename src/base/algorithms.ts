import { generateKeyPair, type KeyObject } from 'node:crypto';
import { promisify } from 'node:util';

export const ALGORITHMS = [
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'PS384',
  'PS512',
  'ES256',
  'ES384',
  'ES512',
  'EdDSA',
] as const;

export type Algorithm = (typeof ALGORITHMS)[number];

const CURVES: Partial<Record<Algorithm, string>> = { ES256: 'prime256v1', ES384: 'secp384r1', ES512: 'secp521r1' };
const RSA_BITS = 2048;

const keyType = (algorithm: Algorithm) => (algorithm === 'EdDSA' ? 'ed25519' : CURVES[algorithm] ? 'ec' : 'rsa');

/** Why this key cannot sign with this algorithm, if it cannot. */
export function keyMismatch(key: KeyObject, algorithm: Algorithm): string | undefined {
  const { modulusLength = RSA_BITS, namedCurve } = key.asymmetricKeyDetails ?? {};
  const needed = CURVES[algorithm] ?? keyType(algorithm);
  const actual = namedCurve ?? key.asymmetricKeyType;
  if (actual !== needed) return `is a key of type ${actual}, but ${algorithm} needs ${needed}.`;
  return modulusLength < RSA_BITS ? `has ${modulusLength} bits, but RSA needs ${RSA_BITS} or more.` : undefined;
}

export const algorithmFor = (key: KeyObject): Algorithm | undefined =>
  ALGORITHMS.find((algorithm) => !keyMismatch(key, algorithm));

export async function generateKey(algorithm: Algorithm): Promise<KeyObject> {
  const generate = promisify(generateKeyPair);
  const namedCurve = CURVES[algorithm];
  if (namedCurve) return (await generate('ec', { namedCurve })).privateKey;
  if (algorithm === 'EdDSA') return (await generate('ed25519', undefined)).privateKey;
  return (await generate('rsa', { modulusLength: RSA_BITS })).privateKey;
}
