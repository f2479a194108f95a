// A session's rights are read before a write, and must still be the same when it commits.
import { isDeepStrictEqual } from 'node:util';
import { PassmintError } from '../base/errors.js';
import type { Actor } from '../events/actor.js';
import type { Db } from '../store/database.js';
import { identitiesOf } from '../store/identities.js';
import { findOwner, holdSession, type Session } from '../store/sessions.js';
import { StaleRead } from '../store/transactions.js';
import { holdUser } from '../store/users.js';
import { type Principal, principalById } from './principal.js';
import type { SessionContext } from './session.js';

/** Locks the user and the session until the commit, or throws `StaleRead` if either has changed since it was read. */
export async function holdPrincipal(tx: Db, { user, session, facts }: Principal): Promise<void> {
  await holdUser(tx, user);
  await holdSession(tx, session);
  if (!isDeepStrictEqual((await findOwner(tx, session))?.facts ?? {}, facts)) throw new StaleRead();
}

/** The user of a session as an actor. `check` throws if their rights at the time of a write do not allow it. */
export const actorOf = (
  context: SessionContext,
  { user, session }: Principal,
  check?: (principal: Principal) => void | Promise<void>,
): Actor => ({
  id: user.id,
  async authorize() {
    const principal = await principalById(context, session.id, false);
    if (!principal) throw new PassmintError('unauthenticated');
    await check?.(principal);
    return (tx) => holdPrincipal(tx, principal);
  },
});

/** A session from `passmint console-link`, which has no user. */
export const consoleActor = (session: Session): Actor => ({
  id: 'console-link',
  authorize: async () => (tx) =>
    holdSession(tx, session).catch((error) => {
      throw error instanceof StaleRead ? new PassmintError('unauthenticated') : error;
    }),
});

/**
 * A user who is linked to an exclusive provider signs in through no other. So an older session from another
 * provider must not be the source of a new session, key or grant either.
 */
export async function assertMayDelegate(
  { db, providers }: SessionContext,
  { user, session }: Principal,
): Promise<void> {
  const isExclusive = async (id: string | null) => id !== null && (await providers.find(id))?.exclusive;
  if (await isExclusive(session.provider)) return;
  for (const { provider } of await identitiesOf(db, user.id)) {
    if (await isExclusive(provider))
      throw new PassmintError('exclusive_provider', { detail: `The user is linked to ${provider}.` });
  }
}
