import { createHmac, createSecretKey, hkdfSync } from 'node:crypto';
import { compactDecrypt } from 'jose/jwe/compact/decrypt';
import { CompactEncrypt } from 'jose/jwe/compact/encrypt';
import { fieldError } from '../base/errors.js';
import { randomSecret } from '../base/random.js';
import type { Config } from '../config/load.js';
import type { Db } from './database.js';
import { addMeta, readMeta, writeMeta } from './meta.js';
import { createSecretFile, readSecretFile } from './root-secret.js';

/** Each purpose gives unrelated hashes of the same text. */
type Purpose =
  | 'name'
  | 'identity'
  | 'pkce'
  | 'nonce'
  | 'gate'
  | 'site'
  | 'handoff'
  | 'refresh'
  | 'recheck'
  | 'user-code'
  | 'cookie'
  | 'client-sid'
  | 'client-refresh'
  | 'client-refresh-grant'
  | 'ended-grants';

export interface Vault {
  seal(text: string): Promise<string>;
  open(sealed: string): Promise<string>;
  hash(purpose: Purpose, text: string): string;
}

/** The text with its keyed hash after a dot, which shows that Passmint made it. */
export const withProof = (vault: Vault, purpose: Purpose, text: string): string =>
  `${text}.${vault.hash(purpose, text)}`;

const derive = (secret: string, use: string) =>
  createSecretKey(Buffer.from(hkdfSync('sha256', secret, 'passmint', use, 32)));

function cipher(secret: string): Pick<Vault, 'seal' | 'open'> {
  const key = derive(secret, 'encryption');
  return {
    seal: (text) =>
      new CompactEncrypt(Buffer.from(text)).setProtectedHeader({ alg: 'dir', enc: 'A256GCM' }).encrypt(key),
    open: async (sealed) => Buffer.from((await compactDecrypt(sealed, key)).plaintext).toString(),
  };
}

/**
 * The store holds one random data key, sealed with the operator's secret. A new secret therefore rewrites one row,
 * and sessions, keyed hashes and running replicas are not disturbed.
 */
export async function openVault(db: Db, config: Config): Promise<Vault> {
  const dataKey = await unlockDataKey(db, config);
  const hashKey = derive(dataKey, 'hashing');
  return {
    ...cipher(dataKey),
    hash: (purpose, text) => createHmac('sha256', hashKey).update(`${purpose}:${text}`).digest('base64url'),
  };
}

async function unlockDataKey(db: Db, config: Config): Promise<string> {
  const stored = await readMeta(db, 'data_key');
  if (!stored && !config.secret) createSecretFile(config.secretFile);
  const secret = config.secret ?? readSecretFile(config.secretFile);
  if (!secret) throw secretError(`is not set, and ${config.secretFile} is missing or empty.`);

  const sealed = stored ?? (await addMeta(db, 'data_key', await cipher(secret).seal(randomSecret())));
  for (const candidate of config.previousSecret ? [secret, config.previousSecret] : [secret]) {
    const dataKey = await cipher(candidate)
      .open(sealed)
      .catch(() => undefined);
    if (!dataKey) continue;
    if (candidate !== secret) await writeMeta(db, 'data_key', await cipher(secret).seal(dataKey));
    return dataKey;
  }
  throw secretError('does not decrypt this database.');
}

const secretError = (problem: string) =>
  fieldError('invalid_config', {
    OAUTH2_SECRET: `${problem} Restore the secret that the database was created with. To change the secret, also set OAUTH2_PREVIOUS_SECRET to the old one. Nothing was changed.`,
  });
