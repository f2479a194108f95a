import { hashIdentity } from '../accounts/usernames.js';
import { requireUser } from '../accounts/users.js';
import { type Actor, writeAs } from '../events/actor.js';
import { recordEvent } from '../events/record.js';
import { endSessions, endSomeSessions } from '../sessions/ending.js';
import { beginRemoval, runRemoval } from '../sessions/removals.js';
import type { SessionContext } from '../sessions/session.js';
import { eraseUserFromAudit } from '../store/audit.js';
import { BATCH } from '../store/batches.js';
import type { Db } from '../store/database.js';
import { identitiesOf } from '../store/identities.js';
import { passName, releaseName } from '../store/names.js';
import { hasManyGrants } from '../store/oidc-grants.js';
import { findBinding } from '../store/providers.js';
import { countSessions } from '../store/sessions.js';
import { afterCommit } from '../store/transactions.js';
import { deleteUserRow, findUser, type User, updateUser } from '../store/users.js';
import { hashName } from '../tokens/revocations.js';
import { revokeNames } from '../tokens/revoke.js';
import { revokeApiKeys } from './api-keys.js';

/** A user with more sessions or events than one transaction should take is disabled at once, and deleted in batches. */
export async function deleteUser(context: SessionContext, id: string, actor: Actor): Promise<void> {
  const unfinished = await writeAs(context.db, actor, async (tx) => {
    const user = await requireUser({ db: tx }, id);
    const disabled = { ...user, disabled: true };
    await updateUser(tx, user, disabled);
    const isLarge =
      (await countSessions(tx, user.id)) > BATCH ||
      (await hasManyGrants(tx, { user_id: user.id })) ||
      (await eraseUserFromAudit(tx, user.id));
    if (!isLarge) return deleteRest(context, tx, user, actor);
    await revokeNames(context, tx, disabled);
    await beginRemoval(context, tx, { kind: 'user', id: user.id, actor: actor.id, upstream: null });
    return user.id;
  });
  if (unfinished) await finishDeletingUser(context, unfinished);
}

export function finishDeletingUser(context: SessionContext, id: string): Promise<void> {
  let erased = '';

  async function batch(tx: Db): Promise<boolean> {
    if (await endSomeSessions(context, tx, id)) return true;
    const next = await eraseUserFromAudit(tx, id, erased);
    afterCommit(tx, () => {
      erased = next ?? erased;
    });
    return next !== undefined;
  }

  return runRemoval(context, { kind: 'user', id }, batch, async (tx, { actor }) => {
    const user = await findUser(tx, id);
    if (!user) return;
    await updateUser(tx, user, user);
    await deleteRest(context, tx, user, { id: actor }, erased);
  });
}

/** The events up to the id `erased` hold no personal data any more. */
async function deleteRest(context: SessionContext, tx: Db, user: User, actor: Actor, erased = ''): Promise<void> {
  await endSessions(context, tx, { user_id: user.id });
  await revokeApiKeys(context, tx, user.id, undefined, actor);
  await revokeNames(context, tx, { ...user, disabled: false });

  const reservedFor = ['deleted'];
  for (const { provider, subject } of await identitiesOf(tx, user.id)) {
    const binding = await findBinding(tx, provider);
    if (binding) reservedFor.push(hashIdentity(context, binding, subject));
  }
  const hash = hashName(context, user.username);
  // A name that was only ever typed in, perhaps by mistake, has reached no backend.
  const neverUsed = user.last_login_at === null && user.version === 0;
  await (neverUsed ? releaseName(tx, hash) : passName(tx, hash, 'user', reservedFor.join(' ')));
  await deleteUserRow(tx, user.id);
  let after: string | undefined = erased;
  while (after !== undefined) after = await eraseUserFromAudit(tx, user.id, after);
  await recordEvent(context, tx, 'user.deleted', { user_id: user.id, actor: actor.id });
}
