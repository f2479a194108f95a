import type { FastifyRequest } from 'fastify';
import { PassmintError } from '../../base/errors.js';
import { secretsMatch } from '../../base/random.js';
import { type Admin, guardScope, requireAdminSession } from '../../http/access.js';
import { refuseCrossSite } from '../../http/cross-site.js';
import { bearerOf } from '../../http/input.js';
import { NEEDS } from '../../http/schemas.js';
import type { Throttle } from '../../http/throttle.js';
import type { App } from '../../http/types.js';
import type { Service } from '../../service.js';

const admins = new WeakMap<FastifyRequest, Admin>();

/** Closes every route of this scope to all but the admin token and admins' sessions. */
export function guardAdminScope(app: App, service: Service, throttle: Throttle): void {
  const { config } = service;
  app.addHook('onRoute', (route) => {
    route.schema = { tags: ['Admin'], ...route.schema, security: NEEDS.admin };
  });
  guardScope(app, async (request) => {
    const bearer = bearerOf(request);
    if (bearer === undefined) {
      if (request.method !== 'GET') refuseCrossSite(config, request, 'own');
      return void admins.set(request, await requireAdminSession(service, request));
    }
    await throttle.guess(request, () => {
      if (config.adminToken && secretsMatch(bearer, config.adminToken)) return;
      throw new PassmintError('invalid_credentials', {
        message: 'The admin API takes OAUTH2_ADMIN_TOKEN or an admin session, never a JWT.',
      });
    });
    admins.set(request, { actor: { id: 'admin-token' } });
  });
}

export function adminOf(request: FastifyRequest): Admin {
  const admin = admins.get(request);
  if (!admin) throw new PassmintError('unauthenticated');
  return admin;
}
