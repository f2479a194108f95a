import { describeError } from '../base/errors.js';
import { HOUR, MINUTE, SECOND, toSeconds } from '../base/time.js';
import type { Core } from '../core.js';
import type { AuditEvent } from '../store/audit.js';
import { dequeue, dueDeliveries, reschedule } from '../store/outbox.js';

const RETRY_DELAYS = [5 * SECOND, 30 * SECOND, 5 * MINUTE, 30 * MINUTE, 2 * HOUR, 5 * HOUR, 10 * HOUR, 24 * HOUR];
const BATCH = 20;

/** Sends one batch of what is due, at least once each, and says whether more may be waiting. */
export async function deliverWebhooks(context: Core): Promise<boolean> {
  const { db, clock, config, log } = context;
  const due = await dueDeliveries(db, clock(), BATCH);
  const deliveries = due.map(async ({ event, attempts: before, traceparent }) => {
    const attempts = before + 1;
    // The claim lapses by itself, so a crash in mid-delivery leads to another try.
    if (!(await reschedule(db, event.id, before, { attempts, due_at: clock() + config.outbound.timeout + SECOND })))
      return;
    const failure = await send(context, event, traceparent).then(() => undefined, describeFailure);
    const delay = failure === undefined ? undefined : RETRY_DELAYS[before];
    if (failure !== undefined)
      log.warn(
        { event: event.id, attempts, detail: failure },
        delay ? 'webhook failed' : 'webhook failed, and will not be retried',
      );
    await (delay ? reschedule(db, event.id, attempts, { attempts, due_at: clock() + delay }) : dequeue(db, event.id));
  });
  await Promise.all(deliveries);
  return due.length === BATCH;
}

/** The URL's path may be a secret, and the outbound client's messages quote it. */
const describeFailure = (error: unknown) => describeError(error).replace(/(https?:\/\/[^/\s]+)\/\S*/g, '$1');

async function send({ config, clock, outbound }: Core, event: AuditEvent, traceparent: string | null): Promise<void> {
  if (!config.webhook) return;
  const { Webhook } = await import('standardwebhooks');
  const body = JSON.stringify(event);
  const now = clock();
  // The library's decoder fails on base64 that has lost its padding, as happens when a line is split at "=".
  const key = Buffer.from(config.webhook.secret.replace(/^whsec_/, ''), 'base64');
  const { status } = await outbound.send(config.webhook.url, {
    method: 'POST',
    body,
    headers: {
      'content-type': 'application/json',
      ...(traceparent && { traceparent }),
      'webhook-id': event.id,
      'webhook-timestamp': String(toSeconds(now)),
      'webhook-signature': new Webhook(key, { format: 'raw' }).sign(event.id, new Date(now), body),
    },
  });
  if (status >= 300) throw new Error(`the receiver responded with status ${status}`);
}
