import { type Principal, principalFor } from '../sessions/principal.js';
import { newSession, type SessionContext } from '../sessions/session.js';
import { identitiesOf } from '../store/identities.js';
import type { User } from '../store/users.js';

/** For dry runs: the user's rights after a login through each provider that admits them, with the groups that it last named. */
export async function possibleLogins(context: SessionContext, user: User): Promise<Principal[]> {
  const identities = await identitiesOf(context.db, user.id);
  const principals = await Promise.all(
    (identities.length > 0 ? identities : [undefined]).map((identity) => {
      const session = newSession(context, '', 'browser', {}, { provider: identity?.provider ?? null });
      return principalFor(context, session, { user, facts: identity?.facts, factsAt: context.clock() });
    }),
  );
  return principals.filter((principal) => principal !== undefined);
}
