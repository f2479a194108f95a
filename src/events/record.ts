import { describeError } from '../base/errors.js';
import { timedId } from '../base/random.js';
import { currentTraceparent } from '../base/trace.js';
import type { Core } from '../core.js';
import { insertEvent, toEvent } from '../store/audit.js';
import type { Db } from '../store/database.js';
import { enqueue } from '../store/outbox.js';
import { afterCommit, transaction } from '../store/transactions.js';

export const EVENT_TYPES = [
  'login.succeeded',
  'login.failed',
  'logout',
  'session.rechecked',
  'user.registered',
  'user.pending',
  'user.approved',
  'user.renamed',
  'user.email_updated',
  'user.email_conflict',
  'user.permissions_changed',
  'user.disabled',
  'user.enabled',
  'user.deleted',
  'identity.connected',
  'identity.disconnected',
  'team.assigned',
  'token.reuse_detected',
  'token.exchanged',
  'provider.changed',
  'provider.misconfigured',
  'key.rotated',
  'key.revoked',
  'api_key.created',
  'api_key.revoked',
  'workload.changed',
  'client.changed',
  'client.registered',
  'client.authorized',
  'client.denied',
  'client.revoked',
  'client.logout_failed',
  'resource.changed',
  'site.changed',
] as const;

export type EventType = (typeof EVENT_TYPES)[number];

/**
 * Personal data goes only into events with its owner's `user_id`, by which deletion finds it.
 * `actor` is who made a change: a user's id, `admin-token`, `console-link` or `cli`.
 */
export type EventData = { user_id?: string | null; actor?: string } & Record<string, unknown>;

/** Given a transaction, the event is committed with the change that it reports, or not at all. */
export function recordEvent(core: Core, db: Db, type: EventType, data: EventData): Promise<void> {
  const { config, log, eventCounts } = core;
  const now = core.clock();
  const row = { id: timedId(now), type, user_id: data.user_id ?? null, data: JSON.stringify(data) };
  const announce = async () => {
    eventCounts.set(type, (eventCounts.get(type) ?? 0) + 1);
    await core.hooks.onEvent?.(toEvent(row));
  };
  return transaction(db, async (tx) => {
    await insertEvent(tx, row);
    if (config.webhook) await enqueue(tx, row.id, now, currentTraceparent());
    // Not awaited: the change has happened, whatever the hook does.
    afterCommit(
      tx,
      () => void announce().catch((error) => log.error({ detail: describeError(error) }, 'the onEvent hook failed')),
    );
  });
}
