import { PassmintError } from '../base/errors.js';
import { recordEvent } from '../events/record.js';
import type { Service } from '../service.js';
import { endSessions } from '../sessions/ending.js';
import { retryOnRace, transaction } from '../store/database.js';
import { deleteLinks, linksOf } from '../store/identities.js';
import { type Session, updateSession } from '../store/sessions.js';
import { updateUser } from '../store/users.js';
import { requireUser } from './users.js';

/**
 * Unlinks a provider and ends the sessions that came through it. With `own`, users are doing this for themselves:
 * that session goes on, and they cannot lock themselves out or leave an exclusive provider. An admin can do both.
 */
export function disconnect(
  service: Service,
  userId: string,
  providerId: string,
  actor: string,
  own?: Session,
): Promise<void> {
  const { db, providers } = service;
  return retryOnRace(async () => {
    const user = await requireUser(db, userId);
    const links = await linksOf(db, user.id);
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
      await deleteLinks(tx, providerId, user.id);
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
      await endSessions(service, tx, { user_id: user.id, provider: links.length > 1 ? providerId : undefined });
      const data = {
        user_id: user.id,
        username: user.username,
        provider: providerId,
        provider_user_id: link.subject,
        actor,
      };
      await recordEvent(service, tx, 'identity.disconnected', data);
    });
  });
}
