import type { AccountContext } from '../accounts/context.js';
import { requireUser } from '../accounts/users.js';
import { PassmintError } from '../base/errors.js';
import { recordEvent } from '../events/record.js';
import { endSessions } from '../sessions/ending.js';
import { retryOnRace, transaction } from '../store/database.js';
import { deleteIdentities, findUserByIdentity, identitiesOf } from '../store/identities.js';
import { type Session, updateSession } from '../store/sessions.js';
import { updateUser } from '../store/users.js';

/**
 * Unlinks a provider and ends the sessions that came through it. With `own`, users are doing this for themselves:
 * that session goes on, and they cannot lock themselves out or leave an exclusive provider. An admin can do both.
 */
export function disconnect(
  context: AccountContext,
  userId: string,
  providerId: string,
  actor: string,
  own?: Session,
): Promise<void> {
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

    await transaction(db, async (tx) => {
      // Holding the user makes two disconnects at once take turns, so one way in is always left.
      await updateUser(tx, user, user);
      await deleteIdentities(tx, providerId, user.id);
      if (own?.provider === providerId) {
        await updateSession(tx, own.id, {
          provider: null,
          subject: null,
          upstream_sub: null,
          upstream_sid: null,
          id_token: null,
          // No provider's rules or logout reach it any more, so use no longer extends it.
          expires_at: own.ends_at,
        });
      }
      await endSessions(context, tx, { user_id: user.id, provider: links.length > 1 ? providerId : undefined });
      const data = {
        user_id: user.id,
        username: user.username,
        provider: providerId,
        provider_user_id: link.subject,
        actor,
      };
      await recordEvent(context, tx, 'identity.disconnected', data);
    });
  });
}

export async function unlinkIdentity(
  context: AccountContext,
  provider: string,
  subject: string,
  actor: string,
): Promise<void> {
  const user = await findUserByIdentity(context.db, provider, subject);
  if (!user) throw new PassmintError('not_found', { message: 'There is no such identity.' });
  await disconnect(context, user.id, provider, actor);
}
