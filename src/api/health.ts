import { PassmintError } from '../base/errors.js';
import type { App } from '../http/types.js';
import type { Service } from '../service.js';

export function healthRoutes(app: App, { feed, keys }: Service): void {
  app.get('/healthz', { schema: { tags: ['Service'], summary: 'Liveness: the process answers' } }, () => ({
    status: 'ok',
  }));

  app.get(
    '/readyz',
    { schema: { tags: ['Service'], summary: 'Readiness: the database answers and a key can sign' } },
    () => {
      if (feed.isFailing()) throw new PassmintError('store_unavailable');
      if (!keys.current()) throw new PassmintError('signing_unavailable');
      return { status: 'ready' };
    },
  );
}
