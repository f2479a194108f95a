import { HOUR, SECOND } from '../base/time.js';
import type { Core } from '../core.js';
import {
  deleteNameRevocations,
  deleteTokenRevocations,
  lockChanges,
  type NewChange,
  tokenRevocationsOf,
} from '../store/changes.js';
import type { Db } from '../store/database.js';
import { transaction } from '../store/transactions.js';
import type { User } from '../store/users.js';
import type { Checked } from './checker.js';
import type { TokenContext } from './context.js';
import { FOR_EVER, mintedAt, nameHashesOf, revokeSessions } from './revocations.js';

const REVOCATIONS_PER_SESSION = 100;

/** A time by which every token that exists now, and every token that one of them can be refreshed to, has expired. */
const latestTokenExpiry = ({ config, clock, keys }: TokenContext): number =>
  Math.max(clock() + config.sessionTtl + config.jwt.ttl, ...keys.all().map(({ used_until }) => used_until));

/**
 * Ends one token. Every replica keeps revocations in memory, so when a session reaches its limit, the older half of
 * them becomes a single cutoff. That also ends the session's other tokens of that age.
 */
export function revokeJwt({ db, feed }: Core, token: Checked): Promise<void> {
  const { jti, sid, claims } = token;
  const expires_at = Math.min(Math.ceil(claims.exp * SECOND), FOR_EVER);
  return transaction(db, async (tx) => {
    await lockChanges(tx);
    const changes: NewChange[] = [{ kind: 'token', target: jti, sid, value: mintedAt(token), expires_at }];
    const earlier = await tokenRevocationsOf(tx, sid);
    if (earlier.length >= REVOCATIONS_PER_SESSION) {
      const value = earlier[REVOCATIONS_PER_SESSION / 2]?.value ?? 0;
      const latest = Math.max(expires_at, ...earlier.map((change) => change.expires_at));
      await deleteTokenRevocations(tx, sid, value);
      changes.push({ kind: 'cutoff', target: sid, sid, value, expires_at: latest });
    }
    await feed.publish(tx, changes);
  });
}

/** Ends the sessionless tokens in a user's or workload's name: those so far and, for a disabled user, later ones too. */
export async function revokeNames(
  context: TokenContext,
  tx: Db,
  named: Pick<User, 'username'> & Partial<User>,
): Promise<void> {
  const hashes = nameHashesOf(context, named);
  await lockChanges(tx);
  const now = context.clock();
  const earlier: number[] = [];
  for (const hash of hashes) earlier.push(...(await deleteNameRevocations(tx, hash)));
  // A clock that has been set back must not undo an earlier revocation. One from far ahead would lock the name out.
  const value = named.disabled ? FOR_EVER : Math.max(now, ...earlier.filter((time) => time <= now + HOUR));
  // Another program may have signed tokens of any lifetime with the operator's key.
  const isKeyShared = context.keys.all().some(({ source }) => source === 'operator');
  const expires_at = isKeyShared ? FOR_EVER : latestTokenExpiry(context);
  await context.feed.publish(
    tx,
    hashes.map((target) => ({ kind: 'name', target, value, expires_at })),
  );
}

/** Logout for a token with no session. A renewable one ends with its whole refresh chain; a personal key stays usable. */
export async function endSessionlessToken(context: TokenContext, checked: Checked): Promise<void> {
  const { claims, sid } = checked;
  await revokeJwt(context, checked);
  if (claims.sid && !('orig_iat' in claims)) return;
  await transaction(context.db, (tx) => revokeSessions(context, tx, [{ id: sid, until: latestTokenExpiry(context) }]));
}
