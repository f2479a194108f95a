// OpenID Connect Back-Channel Logout. Ending a grant queues it, and every replica helps to deliver the queue.

import { describeError } from '../base/errors.js';
import { HOUR, MINUTE, SECOND } from '../base/time.js';
import { recordEvent } from '../events/record.js';
import { LOGOUT_EVENT } from '../providers/oauth/provider-tokens.js';
import type { Db } from '../store/database.js';
import {
  dequeueLogout,
  findDeletedClient,
  type LogoutDelivery,
  nextLogouts,
  rescheduleLogout,
  saveDeletedClient,
} from '../store/oidc-logouts.js';
import { transaction } from '../store/transactions.js';
import { signAsIssuer } from './access-token.js';
import type { ClientContext } from './issuer.js';

const EVENTS = { [LOGOUT_EVENT]: {} };
const AT_ONCE = 100;
const AT_ONCE_PER_CLIENT = 25;
const PATIENCE = HOUR;

const retryDelay = (attempts: number) => Math.min(2 ** attempts * SECOND, 5 * MINUTE);

/** Call it in the transaction that deletes a client, so that it is still told of the grants that end with it. */
export const keepLogoutUri = ({ clock }: ClientContext, tx: Db, id: string, logout_uri: string): Promise<void> =>
  saveDeletedClient(tx, { id, logout_uri, expires_at: clock() + PATIENCE });

/** A client that has been turned off or deleted is still told. */
async function send(context: ClientContext, { client_id, sub, sid }: LogoutDelivery): Promise<void> {
  const client = context.oidc.clients.find(client_id);
  const url = client ? client.backchannel_logout_uri : (await findDeletedClient(context.db, client_id))?.logout_uri;
  if (!url) return;
  const draft = { audience: client_id, claims: { sub, sid, events: EVENTS }, ttl: 2 * MINUTE };
  const { token } = await signAsIssuer(context, 'logout+jwt', draft);
  const { status } = await context.outbound.send(url, {
    method: 'POST',
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    body: `logout_token=${token}`,
    guarded: client?.source !== 'environment',
  });
  if (status >= 300) throw new Error(`the client responded with status ${status}`);
}

async function attempt(context: ClientContext, delivery: LogoutDelivery): Promise<void> {
  const { clock, db, log } = context;
  const failure = await send(context, delivery).catch(describeError);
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

/** `start` begins what is due and does not wait for it. No client gets all the turns, so one that hangs holds up no other. */
export function createLogoutSender(context: ClientContext) {
  const { clock, config, db, feed, log, oidc } = context;
  const underWay = new Map<Promise<void>, string>();
  const isBusy = (id: string) => [...underWay.values()].filter((other) => other === id).length >= AT_ONCE_PER_CLIENT;

  // A logout is queued together with the revocation of its grant, so an empty queue need not be polled.
  let endings = 0;
  let emptyAfter = -1;
  feed.subscribe((change) => {
    if (!change || change.kind === 'session') endings++;
  });

  async function begin(due: LogoutDelivery): Promise<void> {
    // The claim lapses by itself, so a crash in mid-delivery leads to another try.
    const claim = { attempts: due.attempts + 1, due_at: clock() + config.outbound.timeout + SECOND };
    if (!(await rescheduleLogout(db, due, claim))) return;
    const running: Promise<void> = attempt(context, { ...due, ...claim })
      .catch((error) => log.error({ detail: describeError(error) }, 'sending a back-channel logout failed'))
      .finally(() => underWay.delete(running));
    underWay.set(running, due.client_id);
  }

  return {
    async start(): Promise<void> {
      const heard = endings;
      if (heard === emptyAfter || oidc.keys.all().length === 0 || underWay.size >= AT_ONCE) return;
      const busy = [...new Set(underWay.values())].filter(isBusy);
      const next = await nextLogouts(db, busy, AT_ONCE - underWay.size);
      if (next.length + busy.length === 0) emptyAfter = heard;
      for (const delivery of next) if (delivery.due_at <= clock() && !isBusy(delivery.client_id)) await begin(delivery);
    },
    finish: async () => void (await Promise.all(underWay.keys())),
  };
}
