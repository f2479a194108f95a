// One check of a user with their provider: the mapping and rules of a login, but nobody is created or linked.
import { identify } from '../../accounts/identify.js';
import { applyRecheck, planLogin } from '../../accounts/provisioning.js';
import { resolveLogin } from '../../accounts/resolution.js';
import { describeError, hasCode, PassmintError } from '../../base/errors.js';
import { recordEvent } from '../../events/record.js';
import type { Provider } from '../../providers/definition.js';
import type { Credential } from '../../providers/protocol.js';
import { protocolOf } from '../../providers/protocols.js';
import type { Db } from '../../store/database.js';
import { lastEndOf, type Recheck, updateRecheck } from '../../store/rechecks.js';
import type { Session } from '../../store/sessions.js';
import { atomically, retryOnRace, transaction } from '../../store/transactions.js';
import { endSessions } from '../ending.js';
import type { SessionContext } from '../session.js';
import { openCredential, sealCredential } from './credentials.js';

/** The session or grant for which a check is made. */
export type Holder = Pick<Session, 'id' | 'user_id' | 'provider' | 'subject' | 'recheck_id'> & { data?: string | null };

/** Thrown when the user may no longer sign in. Every other failure counts as an outage. */
class Refused extends Error {
  constructor(readonly reason: PassmintError) {
    super(reason.message);
  }
}

function sortFailure(error: unknown): never {
  const isRefusal = hasCode(error, 'access_denied', 'login_refused', 'email_not_verified', 'too_many_groups');
  throw isRefusal ? new Refused(error) : error;
}

/** `row` must be locked by the caller. The outcome is written to it, and that releases the lock. */
export async function checkUser(context: SessionContext, provider: Provider, holder: Holder, row: Recheck) {
  const { db, clock, log } = context;
  const own = { id: row.id, locked_by: row.locked_by };
  const finish = (tx: Db, outcome: Partial<Recheck>) => updateRecheck(tx, own, { ...outcome, locked_by: null });
  const startedAt = clock();

  async function confirm(): Promise<void> {
    // Also if the lock has been lost, since the provider now knows no other token.
    const keep = async (next: Credential) =>
      void (await updateRecheck(db, { id: row.id }, { credential: await sealCredential(context, next) }));
    const rechecked = await (await protocolOf(context, provider)).recheck?.(await openCredential(context, row), keep);
    if (!rechecked)
      throw new PassmintError('provider_misconfigured', {
        detail: "The provider's protocol does not support recheck.",
      });
    const login = await identify(context, provider, rechecked.layers, holder.data ?? undefined);

    await retryOnRace(async () => {
      const decision = await resolveLogin(context, login);
      if (login.identity.user_id !== holder.subject || decision.user?.id !== holder.user_id)
        throw new PassmintError('access_denied', {
          detail: 'The provider now returns a different user than at the login.',
        });
      if (decision.error) throw new Refused(decision.error);
      if (!decision.linked) throw new PassmintError('access_denied', { detail: 'The identity has been unlinked.' });
      const plan = await planLogin(context, login, decision);
      await transaction(db, async (tx) => {
        await applyRecheck(context, tx, plan, rechecked.hasFreshGroups ? startedAt : undefined);
        await finish(tx, { checked_at: startedAt });
      });
    });
  }

  const end = (reason: PassmintError) =>
    atomically(db, async (tx) => {
      // They may have ended meanwhile, and their user may have been deleted.
      const isInUse = (await lastEndOf(tx, row.id)) > 0;
      await endSessions(context, tx, { recheck_id: row.id });
      if (!(await finish(tx, { refused: 1 })) || !isInUse) return;
      const about = { user_id: holder.user_id, provider: provider.id, session: holder.id };
      await recordEvent(context, tx, 'session.rechecked', {
        ...about,
        reason: reason.code,
        detail: describeError(reason),
      });
    });

  try {
    await confirm().catch(sortFailure);
  } catch (error) {
    if (error instanceof Refused) return end(error.reason);
    log.warn({ provider: provider.id, detail: describeError(error) }, 'a recheck failed, and will be retried');
    await finish(db, { failed_at: clock() });
  }
}
