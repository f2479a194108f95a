// A way into the console that needs no provider, for a first set-up or a lock-out.

import { PassmintError } from '../base/errors.js';
import { digest, randomSecret } from '../base/random.js';
import { HOUR, MINUTE, toIso } from '../base/time.js';
import type { Core } from '../core.js';
import { recordEvent } from '../events/record.js';
import { endSessions } from '../sessions/ending.js';
import { newSession, type RequestOrigin } from '../sessions/session.js';
import { transaction } from '../store/database.js';
import { insertSession, type Session } from '../store/sessions.js';
import { addTicket, spendTicket } from '../store/tickets.js';

const LINK_LIFETIME = 10 * MINUTE;
const SESSION_LIFETIME = HOUR;

const ticketFor = (secret: string) => digest(`console ${secret}`);

export async function createConsoleLink({ config, clock, db }: Core) {
  const secret = randomSecret();
  const expires_at = clock() + LINK_LIFETIME;
  await addTicket(db, { hash: ticketFor(secret), user_id: null, expires_at });
  return { url: `${config.publicUrl}/console/enter?ticket=${secret}`, expires_at: toIso(expires_at) };
}

/** Opens a session that has no user: it runs the console and can mint no token. */
export function redeemConsoleLink(
  context: Core,
  secret: string,
  id: string,
  origin: RequestOrigin,
  replaces?: string,
): Promise<Session> {
  const now = context.clock();
  const session = newSession(context, id, 'console', origin, { expires_at: now + SESSION_LIFETIME });
  return transaction(context.db, async (tx) => {
    if (!(await spendTicket(tx, ticketFor(secret), now))) {
      throw new PassmintError('invalid_credentials', {
        message: 'This link is used or expired. Make a new one with "passmint console-link".',
      });
    }
    await insertSession(tx, session);
    if (replaces) await endSessions(context, tx, { id: replaces });
    await recordEvent(context, tx, 'login.succeeded', { actor: 'console-link' });
    return session;
  });
}
