// A way into the console that needs no provider, for a first set-up or a lock-out.
import { PassmintError } from '../base/errors.js';
import { digest, randomSecret } from '../base/random.js';
import { HOUR, MINUTE, toIso } from '../base/time.js';
import { recordEvent } from '../events/record.js';
import type { Service } from '../service.js';
import { endSessions } from '../sessions/ending.js';
import { type Client, newSession } from '../sessions/session.js';
import { transaction } from '../store/database.js';
import { insertSession, type Session } from '../store/sessions.js';
import { addTicket, spendTicket } from '../store/tickets.js';

const LINK_LIFETIME = 10 * MINUTE;
const SESSION_LIFETIME = HOUR;

const ticketFor = (secret: string) => digest(`console ${secret}`);

export async function createConsoleLink({ config, clock, db }: Service) {
  const secret = randomSecret();
  const expires_at = clock() + LINK_LIFETIME;
  await addTicket(db, { hash: ticketFor(secret), user_id: null, expires_at });
  return { url: `${config.publicUrl}/console/enter?ticket=${secret}`, expires_at: toIso(expires_at) };
}

/** Opens a session that has no user: it runs the console and can mint no token. */
export function redeemConsoleLink(
  service: Service,
  secret: string,
  id: string,
  client: Client,
  replaces?: string,
): Promise<Session> {
  const now = service.clock();
  const session = newSession(service, id, 'console', client, { expires_at: now + SESSION_LIFETIME });
  return transaction(service.db, async (tx) => {
    if (!(await spendTicket(tx, ticketFor(secret), now))) {
      throw new PassmintError('invalid_credentials', {
        message: 'This link is used or expired. Make a new one with "passmint console-link".',
      });
    }
    await insertSession(tx, session);
    if (replaces) await endSessions(service, tx, { id: replaces });
    await recordEvent(service, tx, 'login.succeeded', { actor: 'console-link' });
    return session;
  });
}
