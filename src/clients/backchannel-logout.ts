// OpenID Connect Back-Channel Logout. Ending a grant queues it, and every replica helps to deliver the queue.
import { describeError } from '../base/errors.js';
import { HOUR, MINUTE, SECOND } from '../base/time.js';
import { recordEvent } from '../events/record.js';
import { transaction } from '../store/database.js';
import { dequeueLogout, dueLogouts, type LogoutDelivery, rescheduleLogout } from '../store/oidc-logouts.js';
import { signAsIssuer } from './access-token.js';
import type { Client } from './client.js';
import type { ClientContext } from './issuer.js';

const EVENTS = { 'http://schemas.openid.net/event/backchannel-logout': {} };
const AT_ONCE = 100;
const PATIENCE = HOUR;

const retryDelay = (attempts: number) => Math.min(2 ** attempts * SECOND, 5 * MINUTE);

async function send(context: ClientContext, client: Client, url: string, { sub, sid }: LogoutDelivery): Promise<void> {
  const draft = { audience: client.id, claims: { sub, sid, events: EVENTS }, ttl: 2 * MINUTE };
  const { token } = await signAsIssuer(context, 'logout+jwt', draft);
  const { status } = await context.outbound.send(url, {
    method: 'POST',
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    body: `logout_token=${token}`,
    guarded: client.source !== 'environment',
  });
  if (status >= 300) throw new Error(`the client responded with status ${status}`);
}

async function attempt(context: ClientContext, delivery: LogoutDelivery): Promise<void> {
  const { clock, db, log, oidc } = context;
  // A client that has been turned off is still told.
  const client = oidc.clients.find(delivery.client_id);
  const url = client?.backchannel_logout_uri;
  const failure = client && url ? await send(context, client, url, delivery).catch(describeError) : undefined;
  if (failure === undefined) return dequeueLogout(db, delivery.id);

  const { attempts, client_id, created_at } = delivery;
  log.warn({ client: client_id, attempts, detail: failure }, 'a back-channel logout failed');
  if (clock() < created_at + PATIENCE)
    return void (await rescheduleLogout(db, delivery, { attempts, due_at: clock() + retryDelay(attempts) }));
  await transaction(db, async (tx) => {
    await dequeueLogout(tx, delivery.id);
    await recordEvent(context, tx, 'client.logout_failed', { client: client_id, attempts, detail: failure });
  });
}

/** `start` begins what is due and does not wait for it, so that a client which hangs holds up no other. */
export function createLogoutSender(context: ClientContext) {
  const { clock, config, db, log, oidc } = context;
  const isWanted = oidc.clients.derive((all) => all.some((client) => client.backchannel_logout_uri));
  const underWay = new Set<Promise<void>>();
  return {
    async start(): Promise<void> {
      if (!isWanted() || underWay.size >= AT_ONCE) return;
      for (const due of await dueLogouts(db, clock(), AT_ONCE - underWay.size)) {
        // The claim lapses by itself, so a crash in mid-delivery leads to another try.
        const claim = { attempts: due.attempts + 1, due_at: clock() + config.outbound.timeout + SECOND };
        if (!(await rescheduleLogout(db, due, claim))) continue;
        const running: Promise<void> = attempt(context, { ...due, ...claim })
          .catch((error) => log.error({ detail: describeError(error) }, 'sending a back-channel logout failed'))
          .finally(() => underWay.delete(running));
        underWay.add(running);
      }
    },
    finish: async () => void (await Promise.all(underWay)),
  };
}
