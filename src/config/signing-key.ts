import { createPublicKey, type KeyObject } from 'node:crypto';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { keyMismatch } from '../base/algorithms.js';
import { describeError } from '../base/errors.js';
import type { Environment } from './environment.js';
import { parseKey } from './key-formats.js';
import type { Settings } from './settings.js';

const DEFAULT_FILES = ['/app/jwt/jwt_key', 'keys/jwt_key'];

/** The operator's signing key, if there is one. */
export async function readSigningKey(
  env: Environment,
  settings: Settings,
  defaultFiles = DEFAULT_FILES,
): Promise<KeyObject | undefined> {
  const name = env.names.includes('JWT_PRIVATE_KEY') ? 'JWT_PRIVATE_KEY' : 'JWT_PRIVATE_KEY_FILE';
  if (name in env.problems) return undefined;
  const parse = (setting: string, text: string | undefined, kind: 'private' | 'public') =>
    text === undefined
      ? undefined
      : parseKey(text, kind).catch((error) => {
          env.problems[setting] = describeError(error);
          return undefined;
        });

  const found = defaultFiles.find((path) => existsSync(resolve(env.cwd, path)));
  const text = settings.JWT_PRIVATE_KEY ?? (found && env.file(name, found));
  const key = await parse(name, text, 'private');
  const publicFile = settings.JWT_PUBLIC_KEY_FILE;
  const publicKey = await parse(
    'JWT_PUBLIC_KEY_FILE',
    publicFile && env.file('JWT_PUBLIC_KEY_FILE', publicFile),
    'public',
  );

  if (publicKey && !text) env.problems.JWT_PUBLIC_KEY_FILE = 'is set without a private key. Set JWT_PRIVATE_KEY_FILE.';
  if (!key) return undefined;
  if (publicKey && !sameKey(publicKey, createPublicKey(key))) {
    env.problems.JWT_PUBLIC_KEY_FILE = `is not the public key of ${name}. Use the matching file, or unset it.`;
  }
  const mismatch = keyMismatch(key, settings.JWT_ALGORITHM);
  if (mismatch) env.problems[name] = `${mismatch} Change the key or JWT_ALGORITHM.`;
  if (settings.JWT_KEY_ROTATION_DAYS) {
    env.problems.JWT_KEY_ROTATION_DAYS = "rotates only Passmint's own keys, but you supply one. Unset one of the two.";
  }
  return key;
}

// `equals` leaves an error behind in OpenSSL when the types differ, which fails the next key operation.
const sameKey = (a: KeyObject, b: KeyObject) => a.asymmetricKeyType === b.asymmetricKeyType && a.equals(b);
