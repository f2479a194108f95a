import type { Core } from '../core.js';
import type { Db } from '../store/database.js';
import { foldName, type User } from '../store/users.js';

/** What a token can be revoked by. */
export interface Revocable {
  sid: string;
  jti: string;
  issuedAt: number;
  /** Only for a token with no session, which ends with its user by name. */
  username: string | undefined;
  nameHash?: string;
}

/** Every revocation that still matters, in memory, so that a token check reads nothing. */
export interface Revocations {
  covers(token: Revocable): boolean;
  size(): number;
  forgetExpired(): void;
}

export const hashName = ({ vault }: Core, username: string): string => vault.hash('name', foldName(username));

export function createRevocations(core: Core): Revocations {
  const sessions = new Map<string, number>();
  const tokens = new Map<string, number>();
  const names = new Map<string, { seq: number; value: number; expires_at: number }>();

  core.feed.subscribe((change) => {
    if (!change) {
      for (const [hash, name] of names) names.set(hash, { ...name, seq: 0 });
    } else if (change.kind === 'session' || change.kind === 'token') {
      const ends = change.kind === 'session' ? sessions : tokens;
      ends.set(change.target, Math.max(change.expires_at, ends.get(change.target) ?? 0));
    } else if (change.kind === 'name' && change.seq > (names.get(change.target)?.seq ?? 0)) {
      names.set(change.target, change);
    }
  });

  return {
    covers(token) {
      if (sessions.has(token.sid) || tokens.has(token.jti)) return true;
      if (token.username === undefined || names.size === 0) return false;
      token.nameHash ??= hashName(core, token.username);
      return token.issuedAt < (names.get(token.nameHash)?.value ?? 0);
    },
    size: () => sessions.size + tokens.size + names.size,
    forgetExpired() {
      const now = core.clock();
      for (const ends of [sessions, tokens]) for (const [id, end] of ends) if (end < now) ends.delete(id);
      for (const [hash, { expires_at }] of names) if (expires_at < now) names.delete(hash);
    },
  };
}

/** Ends all tokens with these `sid`s. None of them may outlast its `until`. */
export const revokeSessions = ({ feed }: Core, tx: Db, ended: { id: string; until: number }[]): Promise<void> =>
  feed.publish(
    tx,
    ended.map(({ id, until }) => ({ kind: 'session', target: id, value: 0, expires_at: until })),
  );

export const revokeOneToken = ({ feed }: Core, tx: Db, jti: string, until: number): Promise<void> =>
  feed.publish(tx, [{ kind: 'token', target: jti, value: 0, expires_at: until }]);

type Named = Pick<User, 'username'> & Partial<User>;

/** Ends the sessionless tokens in a user's or workload's name: those so far and, for a disabled user, later ones too. */
export function revokeNames(core: Core, tx: Db, { id, username, disabled }: Named, until: number): Promise<void> {
  const value = disabled ? Number.MAX_SAFE_INTEGER : core.clock();
  // Where `sub` is the id, a token for a name that is this id speaks for the user.
  const names = id && core.config.jwt.subject === 'id' ? [username, id] : [username];
  return core.feed.publish(
    tx,
    names.map((name) => ({ kind: 'name', target: hashName(core, name), value, expires_at: until })),
  );
}
