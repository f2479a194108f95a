import { expect, onTestFinished, test, vi } from 'vitest';
import { createLog } from '../../src/base/log.js';
import { appendChanges } from '../../src/store/changes.js';
import { openStore } from '../../src/store/database.js';
import { createFeed } from '../../src/store/feed.js';

test('a change that is announced during a poll does not wait for the next regular one', async () => {
  const store = await openStore({ kind: 'sqlite', path: ':memory:' });
  const onNotice = vi.spyOn(store, 'onNotice');
  const feed = createFeed(store, createLog('silent'));
  // No regular poll is ever due.
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  await feed.start().finally(() => vi.useRealTimers());
  onTestFinished(() => feed.stop().then(store.close));

  async function announce(target) {
    await appendChanges(store.db, [{ kind: 'session', target, value: 0, expires_at: Date.now() }]);
    onNotice.mock.calls[0][0]();
  }
  const heard = [];
  feed.subscribe(({ target }) => heard.push(target));
  feed.onSettle(async () => heard.length === 1 && announce('second'));
  await announce('first');

  await expect.poll(() => heard).toEqual(['first', 'second']);
});
