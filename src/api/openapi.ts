import Fastify, { type FastifyPluginAsync } from 'fastify';
import { z } from 'zod';
import { VERSION } from '../base/version.js';
import { SESSION_COOKIE } from '../http/browser-session.js';
import { errorResponse } from '../http/schemas.js';
import type { App } from '../http/types.js';
import type { Service } from '../service.js';

type AllRoutes = FastifyPluginAsync<{ service: Service }>;

export function openApiRoute(app: App, service: Service, routes: AllRoutes): void {
  let document: Promise<unknown> | undefined;
  app.get(
    '/openapi.json',
    { config: { cors: true }, schema: { tags: ['Service'], summary: 'This document' } },
    () => (document ??= describe(service, routes)),
  );
}

/** Built on first use, from a second copy of the routes, so that starting costs nothing for it. */
async function describe(service: Service, routes: AllRoutes): Promise<unknown> {
  const [{ default: swagger }, { jsonSchemaTransform }] = await Promise.all([
    import('@fastify/swagger'),
    import('fastify-type-provider-zod'),
  ]);
  const { baseUrl, prefix, cookie } = service.config;
  const copy = Fastify({ exposeHeadRoutes: false });
  await copy.register(swagger, {
    transform({ schema = {}, ...route }) {
      const success = schema.response ?? { 200: z.unknown().describe('Success') };
      return jsonSchemaTransform({ ...route, schema: { ...schema, response: { ...success, default: errorResponse } } });
    },
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Passmint', version: VERSION },
      servers: [{ url: baseUrl }],
      components: {
        securitySchemes: {
          session: { type: 'apiKey', in: 'cookie', name: SESSION_COOKIE },
          jwt: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' },
          jwtCookie: { type: 'apiKey', in: 'cookie', name: cookie.name },
          adminToken: { type: 'http', scheme: 'bearer', description: 'OAUTH2_ADMIN_TOKEN' },
        },
      },
    },
    stripBasePath: false,
  });
  await copy.register(routes, { service, prefix }).ready();
  const document = copy.swagger();
  await copy.close();
  return document;
}
