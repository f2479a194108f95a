// An RSA key takes a quarter of a second to generate, and most tests need two: the service's and the provider's.
// So `crypto.generateKeyPair` hands out keys that it generated for earlier tests, and never one key twice in a test.
import crypto from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual, promisify } from 'node:util';

const POOL = fileURLToPath(new URL('../../node_modules/.cache/passmint-test-keys', import.meta.url));
const POOLED = ['rsa', { modulusLength: 2048 }];

const original = crypto.generateKeyPair;
const generate = promisify(original);

/** The folder in which the processes of the running test mark the keys that they took. */
let claims;

/** Runs an operation that creates a file, and says whether this process was the first to create it. */
function isFirstTo(create) {
  try {
    create();
    return true;
  } catch (error) {
    if (error.code === 'EEXIST') return false;
    throw error;
  }
}

async function addKey(file) {
  const { privateKey } = await generate(...POOLED);
  const draft = `${file}.${crypto.randomUUID()}`;
  mkdirSync(POOL, { recursive: true });
  writeFileSync(draft, JSON.stringify(privateKey.export({ format: 'jwk' })), { mode: 0o600 });
  // A link appears whole, and never replaces a key that another worker has just added.
  isFirstTo(() => linkSync(draft, file));
  rmSync(draft);
}

async function takeKeyPair() {
  let index = 0;
  while (!isFirstTo(() => writeFileSync(join(claims, String(index)), '', { flag: 'wx' }))) index++;
  const file = join(POOL, `${index}.json`);
  if (!existsSync(file)) await addKey(file);
  const privateKey = crypto.createPrivateKey({ key: JSON.parse(readFileSync(file, 'utf8')), format: 'jwk' });
  return { privateKey, publicKey: crypto.createPublicKey(privateKey) };
}

// Passmint calls the promisified form, so the form with a callback is left as it is.
crypto.generateKeyPair = Object.assign((...args) => original(...args), {
  [promisify.custom]: (...args) => (claims && isDeepStrictEqual(args, POOLED) ? takeKeyPair() : generate(...args)),
});
syncBuiltinESMExports();

/** Takes keys from the pool, and marks them in this folder. */
export function usePooledKeys(folder) {
  claims = folder;
}

/** For a test about key generation: from here to its end, every key is new. `beforeEach(useFreshKeys)` covers a file. */
export function useFreshKeys() {
  claims = undefined;
}

/** The flags with which a Node.js process takes its keys as the running test does. */
export const keyPoolFlags = () => (claims ? ['--import', `${import.meta.url}?${new URLSearchParams({ claims })}`] : []);

usePooledKeys(new URL(import.meta.url).searchParams.get('claims') ?? undefined);
