import type { FastifyPluginAsync } from 'fastify';
import { fieldError } from '../base/errors.js';
import type { Source } from '../config/environment.js';
import { assertWritable } from '../store/write-watch.js';
import { loadConfig } from './load-config.js';
import { openService, type ServiceOptions } from './open-service.js';
import { allRoutes } from './routes.js';
import { startUpkeep } from './upkeep.js';

export type PassmintOptions = Source & ServiceOptions;

/** The service inside another Fastify app. Its routes go under `OAUTH2_ROUTE_PREFIX`, and its hooks touch no others. */
export const passmint: FastifyPluginAsync<PassmintOptions> = async (app, { clock, log, ...source }) => {
  if (app.prefix) throw fieldError('invalid_config', { prefix: 'is not used here. Set OAUTH2_ROUTE_PREFIX instead.' });
  if (app.hasRequestDecorator('session')) {
    throw fieldError('invalid_config', {
      '@fastify/session': "must be registered in a scope with the host's own routes, since Passmint has one too.",
    });
  }
  const config = await loadConfig(source);
  const service = await openService(config, { clock, log });
  if (config.database.kind === 'sqlite')
    await assertWritable(service.db).catch((error) => service.close().then(() => Promise.reject(error)));
  for (const warning of config.warnings) service.log.warn(warning);
  const stopUpkeep = startUpkeep(service);
  app.addHook('onClose', async () => {
    await stopUpkeep();
    await service.close();
  });
  // Whatever origins the host's @fastify/cors lets in, they get nothing from these routes.
  app.addHook('onRoute', (route) => {
    route.config = { cors: false, ...route.config };
  });
  // The host's request log would record query strings, which here hold codes.
  await app.register(allRoutes, { service, prefix: config.prefix, logLevel: 'silent' });
};
