import type { AccountContext } from '../accounts/context.js';
import { requireUser } from '../accounts/users.js';
import { PassmintError } from '../base/errors.js';
import { type Actor, transactionAs } from '../events/actor.js';
import { recordEvent } from '../events/record.js';
import { endSessions } from '../sessions/ending.js';
import { deleteIdentities, findUserByIdentity, identitiesOf } from '../store/identities.js';
import { insertSession, type Session } from '../store/sessions.js';
import { retryOnRace } from '../store/transactions.js';
import { updateUser } from '../store/users.js';

/** No provider's rules or logout reach such a session, so use no longer extends it. */
const withoutProvider = (session: Session, id: string): Session => ({
  ...session,
  ...{ id, provider: null, subject: null, upstream_sub: null, upstream_sid: null, id_token: null, recheck_id: null },
  expires_at: session.ends_at,
});

/**
 * Unlinks a provider and ends the sessions that came through it. With `own`, users are doing this for themselves:
 * they stay signed in, and they cannot lock themselves out or leave an exclusive provider. An admin can do both.
 * If their own session came through this provider, it ends with its tokens, and the one that takes over is given.
 */
export function disconnect(
  context: AccountContext,
  userId: string,
  providerId: string,
  actor: Actor,
  own?: { session: Session; nextId: string },
): Promise<Session | undefined> {
  const { db, providers } = context;
  return retryOnRace(async () => {
    const user = await requireUser(context, userId);
    const links = await identitiesOf(db, user.id);
    const link = links.find(({ provider }) => provider === providerId);
    if (!link) throw new PassmintError('not_found', { message: 'This provider is not connected.' });
    if (own) {
      if ((await providers.find(providerId))?.exclusive) throw new PassmintError('exclusive_provider');
      const others = await Promise.all(
        links.filter((other) => other !== link).map(({ provider }) => providers.find(provider)),
      );
      if (!others.some((provider) => provider?.enabled)) throw new PassmintError('last_identity');
    }

    const successor = own?.session.provider === providerId ? withoutProvider(own.session, own.nextId) : undefined;
    await transactionAs(db, actor, async (tx) => {
      // Holding the user makes two disconnects at once take turns, so one way in is always left.
      await updateUser(tx, user, user);
      await deleteIdentities(tx, providerId, user.id);
      await endSessions(context, tx, { user_id: user.id, provider: links.length > 1 ? providerId : undefined });
      if (successor) await insertSession(tx, successor);
      const data = {
        user_id: user.id,
        username: user.username,
        provider: providerId,
        provider_user_id: link.subject,
        actor: actor.id,
      };
      await recordEvent(context, tx, 'identity.disconnected', data);
    });
    return successor;
  });
}

export async function unlinkIdentity(
  context: AccountContext,
  provider: string,
  subject: string,
  actor: Actor,
): Promise<void> {
  const user = await findUserByIdentity(context.db, provider, subject);
  if (!user) throw new PassmintError('not_found', { message: 'There is no such identity.' });
  await disconnect(context, user.id, provider, actor);
}
