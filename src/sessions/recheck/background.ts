// Checks the sessions and grants that are in use when they fall due, and releases the tokens of those that have ended.
import { describeError } from '../../base/errors.js';
import { MINUTE, SECOND } from '../../base/time.js';
import { findGrant } from '../../store/oidc-grants.js';
import { findSession } from '../../store/sessions.js';
import type { Use } from '../../tokens/in-use.js';
import type { SessionContext } from '../session.js';
import { releaseCredentials } from './credentials.js';
import { currentRecheckStatus } from './status.js';

const CHECKS_AT_ONCE = 32;

export function createRechecker(context: SessionContext) {
  const { db, clock, feed, log, revocations } = context;
  const running = new Map<string, Promise<void>>();
  let isStopping = false;
  let hasEndings = false;
  feed.subscribe((change) => {
    if (change?.kind === 'session') hasEndings = true;
  });

  async function check(id: string, use: Use): Promise<void> {
    const holder = (await findSession(db, id, clock())) ?? (await findGrant(db, id, clock()));
    const status = holder && (await currentRecheckStatus(context, holder));
    // What is not checked any more stays in the list for a while, or each use of its token would read the store.
    const { askedAt, dueAt } = typeof status === 'object' ? status : { askedAt: clock(), dueAt: clock() + MINUTE };
    Object.assign(use, { askedAt, dueAt });
  }

  async function release(): Promise<void> {
    hasEndings = false;
    let progress = await releaseCredentials(context);
    while (progress === 'more' && !isStopping) progress = await releaseCredentials(context);
    if (progress === 'later') hasEndings = true;
  }

  return {
    /** It waits for no check, so that one slow provider does not delay the others. */
    async startDueChecks(): Promise<void> {
      const now = clock();
      for (const [id, use] of revocations.inUse) {
        if (running.size >= CHECKS_AT_ONCE) return;
        if (running.has(id) || (now < use.dueAt && use.askedAt <= now + MINUTE)) continue;
        revocations.inUse.delete(id);
        if (use.usedAt <= use.askedAt && use.askedAt <= now) continue;
        // It goes to the end of the list, so that each gets its turn.
        revocations.inUse.set(id, use);
        const failed = (error: unknown) => {
          use.dueAt = clock() + 5 * SECOND;
          log.error({ detail: describeError(error) }, 'a background recheck failed');
        };
        running.set(
          id,
          check(id, use)
            .catch(failed)
            .finally(() => running.delete(id)),
        );
      }
    },
    release,
    releaseIfAnyEnded: async () => (hasEndings ? release() : undefined),
    /** A check that was cut off could lose a rotated token, so those under way are waited for. */
    async stop(): Promise<void> {
      isStopping = true;
      await Promise.all(running.values());
    },
  };
}
