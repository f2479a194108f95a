import { describeError } from '../base/errors.js';
import type { Logger } from '../base/log.js';
import { type Clock, HOUR, repeat } from '../base/time.js';
import { appendChanges, type Change, changesAfter, lastSeq, type NewChange } from './changes.js';
import type { Db, Store } from './database.js';
import type { ChangeKind } from './tables.js';
import { afterCommit } from './transactions.js';

const POLL_INTERVAL = 250;
/** Longer than a poll can take while the database is well. */
const POLL_PATIENCE = 2000;
const BATCH = 2000;

/** A change may be heard more than once. `undefined` says that some may have been missed, or numbered anew. */
type Listener = (change: Change | undefined) => void;

/** How every process learns of revocations, provider changes and keys, without a query per request. */
export interface Feed {
  subscribe(listener: Listener): void;
  /** Runs after each batch of changes, for a listener that has to read the store. */
  onSettle(task: () => Promise<void>): void;
  /** Takes effect here at the commit, and elsewhere with the next poll. */
  publish(tx: Db, changes: NewChange[]): Promise<void>;
  /** Reads all changes so far, then keeps following. */
  start(): Promise<void>;
  /** Hears of every change that has been committed, without waiting for the next poll. */
  refresh(): Promise<void>;
  /** Whether the last attempt to reach the store failed. */
  isFailing(): boolean;
  /** Whether the store has been out of reach for longer than `grace`. */
  isOffline(grace: number): boolean;
  stop(): Promise<void>;
}

export function createFeed(store: Store, log: Logger): Feed {
  const listeners: Listener[] = [];
  const settleTasks: (() => Promise<void>)[] = [];
  const stops: (() => unknown)[] = [];
  let seen = 0;
  let failing = false;
  let lastContact = performance.now();
  let polling: Promise<void> | undefined;
  let stopped = false;

  async function deliver(changes: (Change | undefined)[]): Promise<void> {
    for (const change of changes) for (const listener of listeners) listener(change);
    for (const task of settleTasks) await task();
  }

  async function readAfter(seq: number): Promise<Change[]> {
    const batches: Change[][] = [];
    do batches.push(await changesAfter(store.feedDb, batches.at(-1)?.at(-1)?.seq ?? seq, BATCH));
    while (batches.at(-1)?.length === BATCH);
    return batches.flat();
  }

  async function catchUp(): Promise<void> {
    const last = await lastSeq(store.feedDb);
    // After a failover or a restore, the store may be behind what was seen here, and then uses those numbers again.
    const rewind = failing || last < seen;
    const from = rewind ? 0 : seen;
    const changes = last > from ? await readAfter(from) : [];
    const reached = Math.max(last, changes.at(-1)?.seq ?? 0);
    // A gap means that changes were swept before they were read, as when the process was suspended.
    await deliver(rewind || changes.length < reached - from ? [undefined, ...changes] : changes);
    seen = reached;
    if (failing) log.info('the database is back');
    failing = false;
    lastContact = performance.now();
  }

  function poll(): Promise<void> {
    polling ??= catchUp()
      .catch((error) => {
        if (!failing) log.error({ detail: describeError(error) }, 'the database cannot be reached');
        failing = true;
      })
      .finally(() => {
        polling = undefined;
      });
    return polling;
  }

  /** A poll that is under way may have read the store before the change, so another follows, which all who wait share. */
  async function refresh(): Promise<void> {
    await polling;
    if (!stopped) await poll();
  }

  return {
    subscribe: (listener) => void listeners.push(listener),
    onSettle: (task) => void settleTasks.push(task),
    async publish(tx, additions) {
      if (additions.length === 0) return;
      const changes = await appendChanges(tx, additions);
      // The change is committed, so a failure to settle is left to the next poll.
      afterCommit(tx, () => deliver(changes).catch(() => {}));
    },
    async start() {
      await catchUp();
      stops.push(store.onNotice(refresh), repeat(POLL_INTERVAL, poll));
    },
    refresh,
    isFailing: () => failing,
    isOffline: (grace) => performance.now() - lastContact > grace + (failing ? 0 : POLL_PATIENCE),
    async stop() {
      stopped = true;
      for (const stop of stops) await stop();
      await polling;
    },
  };
}

/** Tells every replica to read something again: all of its kind, or the one that `target` names. */
export const announce = ({ feed, clock }: { feed: Feed; clock: Clock }, tx: Db, kind: ChangeKind, target = '') =>
  feed.publish(tx, [{ kind, target, value: 0, expires_at: clock() + HOUR }]);
