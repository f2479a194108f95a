import { applyPlan, type Plan } from '../accounts/provisioning.js';
import { PassmintError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import type { SessionContext } from '../sessions/session.js';
import { countPendingUsers } from '../store/statistics.js';
import { transaction } from '../store/transactions.js';
import { revokeNames } from '../tokens/revoke.js';
import { refusedUsers } from './failures.js';

/** Stores a new user who has to wait for an admin, and ends their login. */
export async function queueForApproval(context: SessionContext, plan: Plan): Promise<never> {
  await transaction(context.db, async (tx) => {
    await applyPlan(context, tx, plan);
    // As for any disabled user, no token in this name is valid. This also makes logins take turns, so the count holds.
    await revokeNames(context, tx, plan.user);
    if ((await countPendingUsers(tx)) > LIMITS.pendingUsers) {
      const detail = `The limit of ${LIMITS.pendingUsers} users who wait for approval is reached. Approve or delete some.`;
      throw new PassmintError('user_not_provisioned', { detail });
    }
  });
  const error = new PassmintError('approval_pending');
  refusedUsers.set(error, plan.user.id);
  throw error;
}
