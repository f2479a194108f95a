import { setTimeout as sleep } from 'node:timers/promises';
import { PassmintError } from '../base/errors.js';
import type { App } from '../http/types.js';
import type { Service } from '../service.js';

/** A probe that takes longer than this many milliseconds counts for a later request. */
const PROBE_PATIENCE = 250;

export function healthRoutes(app: App, { feed, keys, writes }: Service): void {
  app.get('/healthz', { schema: { tags: ['Service'], summary: 'Liveness: the process is running' } }, () => ({
    status: 'ok',
  }));

  app.get(
    '/readyz',
    { schema: { tags: ['Service'], summary: 'Readiness: the database can be read and written, and a key can sign' } },
    async () => {
      if (!feed.isFailing()) await Promise.race([writes.probe(), sleep(PROBE_PATIENCE, undefined, { ref: false })]);
      if (feed.isFailing() || writes.isFailing()) throw new PassmintError('store_unavailable');
      if (!keys.current()) throw new PassmintError('signing_unavailable');
      return { status: 'ready' };
    },
  );
}
