import { describeError } from '../base/errors.js';
import { MINUTE, repeat, SECOND } from '../base/time.js';
import { createLogoutSender } from '../clients/backchannel-logout.js';
import { deliverWebhooks } from '../events/webhooks.js';
import { finishDeletingUser } from '../manage/delete-user.js';
import { applyEnvironmentChanges } from '../manage/environment-changes.js';
import { finishUnlinking } from '../manage/unlinking.js';
import type { Service } from '../service.js';
import { finishEndingAll } from '../sessions/ending.js';
import { createRechecker } from '../sessions/recheck/background.js';
import { sweep } from '../store/sweep.js';
import { recordTime } from '../store/trusted-time.js';
import { maintainKeys } from '../tokens/rotation.js';

export async function sweepExpired({ db, clock, config, revocations }: Service): Promise<void> {
  const now = await recordTime(db, clock());
  await revocations.forgetExpired(now);
  await sweep(db, now, config.auditRetention);
}

const FINISHERS = { provider: finishUnlinking, user: finishDeletingUser, sessions: finishEndingAll };

/** Carries on the large deletions that a process began, in case it has stopped. */
export async function finishRemovals(service: Service): Promise<void> {
  for (const { kind, id } of service.revocations.removals.pending()) await FINISHERS[kind](service, id);
}

/** Starts the background work, which every replica may do at once. The result stops it. */
export function startUpkeep(service: Service): () => Promise<void> {
  const { config, feed, log, writes } = service;
  let stopping = false;
  const every = (interval: number, name: string, task: (service: Service) => Promise<void>) =>
    repeat(interval, async () => {
      if (!feed.isFailing())
        await task(service).catch((error) => log.error({ detail: describeError(error) }, `${name} failed`));
    });

  async function drainOutbox(): Promise<void> {
    for (let more = true; more && !stopping; ) more = await deliverWebhooks(service);
  }

  // Short-lived rows are swept about as fast as they expire.
  const sweepInterval = Math.min(MINUTE, config.stateTtl, config.sessionTtl, config.auditRetention);
  const stops = [
    every(sweepInterval, 'sweeping', sweepExpired),
    every(SECOND, 'key rotation', maintainKeys),
    every(SECOND, 'key rotation', () => maintainKeys({ ...service, keys: service.oidc.keys })),
  ];
  stops.push(every(5 * SECOND, 'finishing a deletion', finishRemovals));
  stops.push(repeat(SECOND, async () => (writes.isFailing() ? writes.probe() : undefined)));
  const logouts = createLogoutSender(service);
  stops.push(every(SECOND / 4, 'sending back-channel logouts', logouts.start));
  const rechecker = createRechecker(service);
  stops.push(
    every(SECOND / 4, 'checking users again', rechecker.startDueChecks),
    every(SECOND / 4, 'releasing refresh tokens', rechecker.releaseIfAnyEnded),
    every(sweepInterval, 'releasing refresh tokens', rechecker.release),
  );
  // It is needed once, but must be retried until it succeeds, or a removed client's tokens could come back.
  let hasFailed = false;
  async function applyEnvironment(): Promise<void> {
    hasFailed = false;
    await applyEnvironmentChanges(service).catch((error) => {
      hasFailed = true;
      log.error({ detail: describeError(error) }, 'ending grants failed');
    });
  }
  const clearing = applyEnvironment();
  stops.push(every(SECOND, 'ending grants', async () => (hasFailed ? applyEnvironment() : undefined)));
  if (config.webhook) stops.push(every(SECOND / 2, 'sending webhooks', drainOutbox));
  return async () => {
    stopping = true;
    await Promise.all([...stops.map((stop) => stop()), rechecker.stop()]);
    await Promise.all([logouts.finish(), clearing]);
  };
}
