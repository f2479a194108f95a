import type { Feed } from './feed.js';
import type { ChangeKind } from './tables.js';

export interface Mirror {
  /** Waits until every change that has been announced is loaded. */
  settle(): Promise<void>;
  reload(): Promise<void>;
}

/** Keeps a small table in memory: `load` runs when the feed starts, and again after each change of this kind. */
export function mirror(feed: Feed, kind: ChangeKind, load: () => Promise<void>): Mirror {
  let stale = true;
  let loading = Promise.resolve();

  async function loadIfStale(): Promise<void> {
    if (!stale) return;
    stale = false;
    try {
      await load();
    } catch (error) {
      stale = true;
      throw error;
    }
  }

  // One load at a time, so that an older read never replaces a newer one.
  function settle(): Promise<void> {
    loading = loading.then(loadIfStale, loadIfStale);
    return loading;
  }
  feed.subscribe((change) => {
    if (!change || change.kind === kind) stale = true;
  });
  feed.onSettle(settle);

  return {
    settle,
    reload() {
      stale = true;
      return settle();
    },
  };
}
