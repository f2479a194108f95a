import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import type { JWK } from 'jose';
import { calculateJwkThumbprint } from 'jose/jwk/thumbprint';
import type { Algorithm } from '../base/algorithms.js';
import { PassmintError } from '../base/errors.js';
import { MINUTE, SECOND } from '../base/time.js';
import type { Core } from '../core.js';
import { announce } from '../store/feed.js';
import { mirror } from '../store/mirror.js';
import { allKeys, type KeyRow, type KeyTable, saveKey } from '../store/signing-keys.js';
import { transaction } from '../store/transactions.js';

export interface Key extends KeyRow {
  algorithm: Algorithm;
  publicKey: KeyObject;
  privateKey?: KeyObject;
}

export type KeyStatus = 'pending' | 'signing' | 'retiring' | 'retired' | 'revoked';

export interface KeySettings {
  table: KeyTable;
  algorithm: Algorithm;
  /** The operator's key. Without one, Passmint makes its own. */
  key?: KeyObject;
  rotateEvery?: number;
  /** How long a key is kept, unpublished, after its last token has expired. */
  keepFor?: number;
  /** The usual lifetime of a token. */
  ttl: number;
}

/** One issuer's signing keys, kept in memory and in step with the store. */
export interface KeyRing extends KeySettings {
  /** Newest first. A key stays the same object while its row changes, so a holder sees its revocation. */
  all(): Key[];
  find(kid: string): Key | undefined;
  status(key: Key): KeyStatus;
  /** Whether the key is published and its tokens are accepted. */
  isLive(key: Key): boolean;
  current(): Key | undefined;
  /** The key for a token that lasts until then. Every replica will keep the key at least as long. */
  signer(until: number): Promise<Key & { privateKey: KeyObject }>;
  reload(): Promise<void>;
}

export async function describeKey(privateKey: KeyObject, algorithm: Algorithm) {
  const jwk = createPublicKey(privateKey).export({ format: 'jwk' }) as JWK;
  // One key is used with one algorithm (RFC 8725, section 3.1), so an RSA key gets another id with each.
  const kid = (await calculateJwkThumbprint(jwk)) + (jwk.kty === 'RSA' && algorithm !== 'RS256' ? `.${algorithm}` : '');
  return { kid, algorithm, public_jwk: JSON.stringify({ ...jwk, kid, alg: algorithm, use: 'sig' }) };
}

export async function createKeyRing(core: Core, settings: KeySettings): Promise<KeyRing> {
  const { clock, db, feed, vault } = core;
  const { key: operatorKey, algorithm, ttl, table } = settings;
  const operatorKid = operatorKey && (await describeKey(operatorKey, algorithm)).kid;
  // Minting moves a key's end in steps of this size, so that it rarely writes.
  const leaseStep = Math.max(SECOND, Math.min(5 * MINUTE, Math.round(ttl / 4)));
  let byKid = new Map<string, Key>();
  let keys: Key[] = [];
  let extending: Promise<void> | undefined;

  async function toKey(row: KeyRow): Promise<Key> {
    const known = byKid.get(row.kid);
    if (known) return Object.assign(known, row);
    const own = row.private_key ? createPrivateKey(await vault.open(row.private_key)) : undefined;
    const publicKey = createPublicKey({ key: JSON.parse(row.public_jwk), format: 'jwk' });
    return {
      ...row,
      algorithm: row.algorithm as Algorithm,
      publicKey,
      privateKey: row.kid === operatorKid ? operatorKey : own,
    };
  }

  const { settle, reload } = mirror(feed, 'keys', async () => {
    keys = await Promise.all((await allKeys(db, table)).map(toKey));
    byKid = new Map(keys.map((key) => [key.kid, key]));
  });

  function current(): Key | undefined {
    const now = clock();
    const usable = keys.filter(
      (key) =>
        !key.revoked && (operatorKid ? key.kid === operatorKid : key.source === 'own' && key.algorithm === algorithm),
    );
    // A clock that has been set back may lie before every key. The oldest one then goes on signing.
    return usable.find((key) => key.signs_from <= now) ?? usable.at(-1);
  }

  function status(key: Key): KeyStatus {
    if (key.revoked) return 'revoked';
    if (key === current()) return 'signing';
    if (key.signs_from > clock()) return 'pending';
    return key.used_until > clock() ? 'retiring' : 'retired';
  }

  function extend({ publicKey: _public, privateKey: _private, ...row }: Key, until: number): Promise<void> {
    extending ??= transaction(db, async (tx) => {
      await saveKey(tx, table, { ...row, used_until: until + leaseStep });
      await announce(core, tx, 'keys');
    })
      .then(settle)
      .finally(() => {
        extending = undefined;
      });
    return extending;
  }

  return {
    ...settings,
    all: () => keys,
    find: (kid) => byKid.get(kid),
    status,
    isLive: (key) => !key.revoked && (key.used_until > clock() || status(key) !== 'retired'),
    current,
    async signer(until) {
      for (let key = current(); key?.privateKey; key = current()) {
        if (key.used_until >= until) return key as Key & { privateKey: KeyObject };
        await extend(key, until);
      }
      throw new PassmintError('signing_unavailable', { detail: 'The signing key has been revoked. Supply a new one.' });
    },
    reload,
  };
}
