import { setImmediate as nextTurn } from 'node:timers/promises';
import { timeOfId } from '../base/random.js';
import type { Core } from '../core.js';
import type { Change } from '../store/changes.js';
import type { Db } from '../store/database.js';
import { disabledUsers } from '../store/user-list.js';
import { foldName, type User } from '../store/users.js';
import type { Claims } from './claims.js';
import type { InUse } from './in-use.js';
import { followRemovals, type Removals } from './removals.js';

/** What a token can be revoked by. */
export interface Revocable {
  sid: string;
  jti: string;
  issuedAt: number;
  /** Only for a token with no session, which ends with its user by name. */
  username: string | undefined;
  nameHash?: string;
  claims: Pick<Claims, 'provider' | 'uid'>;
}

/** Every revocation that still matters, in memory, so that a token check reads nothing. */
export interface Revocations {
  covers(token: Revocable): boolean;
  /** Whether this session or grant has been ended. */
  hasEnded(id: string): boolean;
  removals: Removals;
  inUse: InUse;
  size(): number;
  forgetExpired(now: number): Promise<void>;
}

export const FOR_EVER = Number.MAX_SAFE_INTEGER;

export const hashName = ({ vault }: Core, username: string): string => vault.hash('name', foldName(username));

/** Where `sub` is the id, a token for a name that is this id speaks for the user. */
export const nameHashesOf = (core: Core, { id, username }: Pick<User, 'username'> & Partial<User>): string[] =>
  (id && core.config.jwt.subject === 'id' ? [username, id] : [username]).map((name) => hashName(core, name));

/** Unlike `issuedAt`, this differs among the tokens of a refresh chain. */
export const mintedAt = ({ jti, issuedAt }: Revocable): number => timeOfId(jti) ?? issuedAt;

type Entry = Pick<Change, 'value' | 'expires_at'>;

export async function createRevocations(core: Core): Promise<Revocations> {
  const sessions = new Map<string, number>();
  const tokens = new Map<string, Entry & Pick<Change, 'sid'>>();
  /** By `sid`: its tokens that were minted up to `value` are revoked. */
  const cutoffs = new Map<string, Entry>();
  const names = new Map<string, Entry & Pick<Change, 'seq'>>();
  const removals = followRemovals(core);
  let hasNewCutoff = false;

  // The users table says who is disabled, however long ago that happened and whichever release did it.
  for (const user of await disabledUsers(core.db))
    for (const hash of nameHashesOf(core, user)) names.set(hash, { seq: 0, value: FOR_EVER, expires_at: FOR_EVER });

  core.feed.subscribe((change) => {
    if (!change) {
      for (const [hash, name] of names) names.set(hash, { ...name, seq: 0 });
      return;
    }
    const { kind, target, seq, sid, value, expires_at } = change;
    if (kind === 'session') sessions.set(target, Math.max(expires_at, sessions.get(target) ?? 0));
    else if (kind === 'token') tokens.set(target, { sid, value, expires_at });
    else if (kind === 'name' && seq > (names.get(target)?.seq ?? 0))
      names.set(target, { seq, value, expires_at: value === FOR_EVER ? FOR_EVER : expires_at });
    else if (kind === 'cutoff') {
      if (value >= (cutoffs.get(target)?.value ?? 0)) cutoffs.set(target, { value, expires_at });
      hasNewCutoff = true;
    }
  });

  core.feed.onSettle(async () => {
    if (!hasNewCutoff) return;
    hasNewCutoff = false;
    for (const [jti, { sid, value }] of tokens) if (sid && value <= (cutoffs.get(sid)?.value ?? -1)) tokens.delete(jti);
  });

  return {
    covers(token) {
      if (sessions.has(token.sid) || tokens.has(token.jti)) return true;
      const cutoff = cutoffs.get(token.sid);
      if (cutoff && mintedAt(token) <= cutoff.value) return true;
      if (token.username === undefined) return removals.cover(token.claims.provider, token.claims.uid);
      if (names.size === 0) return false;
      token.nameHash ??= hashName(core, token.username);
      return token.issuedAt < (names.get(token.nameHash)?.value ?? 0);
    },
    hasEnded: (id) => sessions.has(id),
    removals,
    inUse: new Map(),
    size: () => sessions.size + tokens.size + cutoffs.size + names.size,
    async forgetExpired(now) {
      let seen = 0;
      for (const [id, end] of sessions) {
        if (end < now) sessions.delete(id);
        // Deleting a provider may have added hundreds of thousands, and token checks must not wait for them all.
        if (++seen % 10_000 === 0) await nextTurn();
      }
      for (const entries of [tokens, cutoffs, names])
        for (const [key, { expires_at }] of entries) if (expires_at < now) entries.delete(key);
    },
  };
}

/** Ends all tokens with these `sid`s. None of them may outlast its `until`. Those of one `group` can be counted. */
export const revokeSessions = (
  { feed }: Core,
  tx: Db,
  ended: { id: string; until: number; group?: string }[],
): Promise<void> =>
  feed.publish(
    tx,
    ended.map(({ id, until, group }) => ({
      kind: 'session',
      target: id,
      value: 0,
      expires_at: until,
      ...(group && { sid: group }),
    })),
  );
