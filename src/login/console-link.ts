// A way into the console that needs no provider, for a first set-up or a lock-out.

import { PassmintError } from '../base/errors.js';
import { digest, randomSecret } from '../base/random.js';
import { HOUR, MINUTE, toIso } from '../base/time.js';
import type { Core } from '../core.js';
import { recordEvent } from '../events/record.js';
import type { Registry } from '../providers/registry.js';
import { endSessions } from '../sessions/ending.js';
import { newSession, type RequestOrigin } from '../sessions/session.js';
import { insertSession, type Session } from '../store/sessions.js';
import { addTicket, spendTicket } from '../store/tickets.js';
import { transaction } from '../store/transactions.js';
import { isUnused } from '../store/unused.js';

const LINK_LIFETIME = 10 * MINUTE;
const SESSION_LIFETIME = HOUR;

type SetupContext = Core & { providers: Registry; oidc: { isActive(): boolean } };

/** A set-up link is written to the log, so it is good only while there is nothing to take over. */
type Kind = 'console' | 'setup';

const ticketFor = (kind: Kind, secret: string) => digest(`${kind} ${secret}`);

async function allowsSetupLink({ config, db, providers, oidc }: SetupContext): Promise<boolean> {
  if (!config.setupLink || config.adminToken || config.sharedKey || oidc.isActive()) return false;
  return (await providers.summaries()).length === 0 && isUnused(db);
}

export const createSetupLink = async (context: SetupContext) =>
  (await allowsSetupLink(context)) ? createConsoleLink(context, 'setup') : undefined;

export async function createConsoleLink({ config, clock, db }: Core, kind: Kind = 'console') {
  const secret = randomSecret();
  const expires_at = clock() + LINK_LIFETIME;
  await addTicket(db, { hash: ticketFor(kind, secret), user_id: null, expires_at });
  return { url: `${config.publicUrl}/console/enter?ticket=${secret}`, expires_at: toIso(expires_at) };
}

/** Opens a session that has no user: it runs the console and can mint no token. */
export async function redeemConsoleLink(
  context: SetupContext,
  secret: string,
  id: string,
  origin: RequestOrigin,
  replaces?: string,
): Promise<Session> {
  const now = context.clock();
  const session = newSession(context, id, 'console', origin, { expires_at: now + SESSION_LIFETIME });
  const isSetupOpen = await allowsSetupLink(context);
  return transaction(context.db, async (tx) => {
    const spend = (kind: Kind) => spendTicket(tx, ticketFor(kind, secret), now);
    if (!(await spend('console')) && !(isSetupOpen && (await spend('setup')))) {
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
