import { setTimeout as sleep } from 'node:timers/promises';
import { generateKey } from '../base/algorithms.js';
import { fieldError, PassmintError } from '../base/errors.js';
import { HOUR, SECOND, toIso } from '../base/time.js';
import type { Core } from '../core.js';
import { type Actor, writeAs } from '../events/actor.js';
import { recordEvent } from '../events/record.js';
import { lockChanges } from '../store/changes.js';
import type { Db } from '../store/database.js';
import { announce } from '../store/feed.js';
import {
  allKeys,
  backdateKeys,
  deleteUnusedKeys,
  type KeyRow,
  markKeyRevoked,
  saveKey,
} from '../store/signing-keys.js';
import { transaction } from '../store/transactions.js';
import { trustedTime } from '../store/trusted-time.js';
import { describeKey, type Key, type KeyRing } from './key-ring.js';

type Context = Core & { keys: KeyRing };

/** Long enough for every replica to have heard of a key. */
const REPLICA_LEAD = SECOND;
const MANUAL_LEAD = 2 * REPLICA_LEAD;

async function newOwnKey({ keys, clock, vault }: Context, lead: number): Promise<KeyRow> {
  const privateKey = await generateKey(keys.algorithm);
  const sealed = await vault.seal(privateKey.export({ format: 'pem', type: 'pkcs8' }).toString());
  const now = clock();
  const times = { created_at: now, signs_from: now + lead, used_until: now + lead };
  return {
    ...(await describeKey(privateKey, keys.algorithm)),
    ...times,
    private_key: sealed,
    source: 'own',
    revoked: 0,
  };
}

const isOwn = ({ keys }: Context, key: KeyRow) =>
  key.source === 'own' && !key.revoked && key.algorithm === keys.algorithm;

/** Adds the key unless `rival` finds that another replica came first, and gives the one that stands. */
async function addKey(
  context: Context,
  tx: Db,
  key: KeyRow,
  rival: (other: KeyRow) => boolean,
  actor?: string,
): Promise<KeyRow> {
  await lockChanges(tx);
  const others = await allKeys(tx, context.keys.table);
  const winner = others.find(rival);
  if (!winner) {
    await backdateKeys(tx, context.keys.table, key.created_at);
    await saveKey(tx, context.keys.table, key);
  }
  if (!winner && others.length > 0) await recordEvent(context, tx, 'key.rotated', { kid: key.kid, actor });
  await announce(context, tx, 'keys');
  return winner ?? key;
}

/** Makes sure at start that there is a key to sign with, and that running replicas know of it before it signs. */
export async function prepareKeys(context: Context): Promise<void> {
  const { clock, db, keys } = context;
  await keys.reload();
  if (keys.current()) return;
  const isFirst = keys.all().length === 0;
  const { key: given, algorithm, ttl } = keys;
  const now = clock();
  const key: KeyRow = given
    ? // Tokens that the key signed before Passmint knew it may last for one more lifetime.
      {
        ...(await describeKey(given, algorithm)),
        private_key: null,
        source: 'operator',
        revoked: 0,
        created_at: now,
        signs_from: now,
        used_until: now + ttl,
      }
    : await newOwnKey(context, 0);
  const rival = (other: KeyRow) =>
    given ? other.kid === key.kid : isOwn(context, other) && other.signs_from <= clock() + REPLICA_LEAD;
  const { revoked } = await transaction(db, (tx) => addKey(context, tx, key, rival));
  if (revoked)
    throw fieldError('invalid_config', {
      JWT_PRIVATE_KEY_FILE: 'holds a key that has been revoked. Supply a new one.',
    });
  if (!isFirst) await sleep(REPLICA_LEAD);
}

/** The new key is published at once and signs after `lead` ms. While one is waiting, no other is made. */
export async function rotateKeys(context: Context, actor?: Actor, lead = MANUAL_LEAD) {
  const { clock, db, keys } = context;
  if (keys.key)
    throw new PassmintError('read_only', {
      message: 'Passmint does not rotate a signing key that you supply. To rotate it, replace its file and restart.',
    });
  const known = new Set(keys.all().map(({ kid }) => kid));
  const key = await newOwnKey(context, lead);
  // An operator who asks does not want to wait for a scheduled key that signs in an hour.
  const rival = (other: KeyRow) =>
    isOwn(context, other) &&
    (!known.has(other.kid) || (other.signs_from > clock() && other.signs_from <= key.signs_from));
  const add = (tx: Db) => addKey(context, tx, key, rival, actor?.id);
  const { kid } = await (actor ? writeAs(db, actor, add) : transaction(db, add));
  await keys.reload();
  return viewKey(keys, requireKey(keys, kid));
}

/** Rotates when it is due, and forgets keys whose last token has expired. */
export async function maintainKeys(context: Context): Promise<void> {
  const { clock, db, keys } = context;
  const period = keys.rotateEvery;
  const newest = keys.all().find((key) => isOwn(context, key));
  // The lead lets backends that cache the key set see the key before its first token.
  const lead = Math.max(MANUAL_LEAD, Math.min(HOUR, Math.round((period ?? 0) / 4)));
  if (period && newest && newest.signs_from + Math.max(0, period - lead) <= clock())
    await rotateKeys(context, undefined, lead);

  const isOver = (key: Key) => keys.status(key) === 'retired' && key.used_until + (keys.keepFor ?? 0) <= clock();
  const retired = keys.all().filter((key) => key.source === 'own' && isOver(key));
  if (retired.length === 0) return;
  const now = await trustedTime(db, clock());
  // A replica with other settings may still be signing with the newest key of its kind.
  const replaces = (key: Key, other: Key) =>
    other.source === 'own' &&
    !other.revoked &&
    other.algorithm === key.algorithm &&
    other.signs_from > key.signs_from &&
    other.signs_from <= now;
  const unused = retired.filter((key) => key.used_until <= now && keys.all().some((other) => replaces(key, other)));
  if (unused.length === 0) return;
  await transaction(db, async (tx) => {
    await deleteUnusedKeys(
      tx,
      keys.table,
      unused.map(({ kid }) => kid),
      now + 1,
    );
    await announce(context, tx, 'keys');
  });
}

/** Ends every token that the key signed. If it was the signing key, a new one takes over at once. */
export async function revokeKey(context: Context, kid: string, actor: Actor): Promise<void> {
  const { db, keys } = context;
  const key = requireKey(keys, kid);
  const isSigning = key === keys.current();
  if (isSigning && key.source === 'operator') {
    throw new PassmintError('read_only', {
      message: 'This is the key in use. Replace its file and restart, then revoke it.',
    });
  }
  const successor = isSigning ? await newOwnKey(context, 0) : undefined;
  await writeAs(db, actor, async (tx) => {
    if (successor) await addKey(context, tx, successor, () => false, actor.id);
    await markKeyRevoked(tx, keys.table, kid);
    await recordEvent(context, tx, 'key.revoked', { kid, actor: actor.id });
    await announce(context, tx, 'keys');
  });
}

export function requireKey(keys: KeyRing, kid: string): Key {
  const key = keys.find(kid);
  if (!key) throw new PassmintError('not_found', { message: 'There is no key with this id.' });
  return key;
}

const viewKey = (keys: KeyRing, key: Key) => ({
  kid: key.kid,
  algorithm: key.algorithm,
  source: key.source,
  status: keys.status(key),
  created_at: toIso(key.created_at),
  signs_from: toIso(key.signs_from),
  used_until: toIso(key.used_until),
});

export const listKeys = (keys: KeyRing) => keys.all().map((key) => viewKey(keys, key));

export const publishedKeys = (keys: KeyRing): { keys: Record<string, string>[] } => ({
  keys: keys
    .all()
    .filter(keys.isLive)
    .map((key) => JSON.parse(key.public_jwk)),
});
