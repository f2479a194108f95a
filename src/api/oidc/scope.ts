import { z } from 'zod';
import { PassmintError } from '../../base/errors.js';
import type { App } from '../../http/types.js';
import type { Service } from '../../service.js';

/** The routes of this scope do not exist until a client, a resource or a site's token needs them. */
export function onlyWhenActive(app: App, { oidc }: Service): void {
  app.addHook('onRoute', (route) => {
    route.schema = { tags: ['OpenID provider'], ...route.schema };
  });
  app.addHook('onRequest', (_request, _reply, done) =>
    done(oidc.isActive() ? undefined : new PassmintError('not_found')),
  );
}

/** Any origin may call the routes of this scope. That is safe because none of them reads a cookie. */
export function allowAnyOrigin(app: App): void {
  const paths = new Set<string>();
  app.addHook('onRequest', (_request, reply, done) => {
    reply.headers({ 'access-control-allow-origin': '*', 'access-control-expose-headers': 'www-authenticate' });
    done();
  });
  app.addHook('onRoute', function addPreflight({ url, routePath }) {
    if (paths.has(url)) return;
    paths.add(url);
    this.options(routePath, { schema: { hide: true } }, (_request, reply) =>
      reply
        .code(204)
        .headers({
          'access-control-allow-methods': 'GET, POST',
          // The wildcard does not cover Authorization.
          'access-control-allow-headers': 'authorization, *',
          'access-control-max-age': '600',
        })
        .send(),
    );
  });
}

/** Names parameters for the OpenAPI document. They are checked where they are read, which knows where an error goes. */
export const parameters = (...names: string[]) =>
  z.looseObject(Object.fromEntries(names.map((name) => [name, z.unknown().optional().meta({ type: 'string' })])));
