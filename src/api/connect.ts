import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { requireRecentLogin, requireSignedIn } from '../http/access.js';
import { comesFrom, refuseCrossSite } from '../http/cross-site.js';
import { allowedReturnUrl } from '../http/return-url.js';
import { idParams, NEEDS, optionalText } from '../http/schemas.js';
import type { Routes } from '../http/types.js';
import { disconnect } from '../manage/disconnect.js';
import { sendConnectQuestion } from '../pages/confirm.js';
import { redirectToProvider } from './login.js';

const nextField = z.object({ next: optionalText });

export const connectRoutes: Routes = (app, service, throttle) => {
  const { config, providers } = service;
  const schema = { tags: ['Account'], security: NEEDS.session, params: idParams };
  const allowed = (next: string | undefined) => (next ? allowedReturnUrl(config, next) : undefined);

  async function connect(
    request: FastifyRequest,
    reply: FastifyReply,
    id: string,
    asked: string | undefined,
    confirmed: boolean,
  ) {
    const principal = await requireSignedIn(service, request);
    const next = allowed(asked);
    const provider = await providers.require(id);
    requireRecentLogin(service, principal);
    if (!confirmed) return sendConnectQuestion(service, reply, provider, next);
    await throttle.start(request);
    return redirectToProvider(service, reply, provider, { next, connectTo: principal.user.id });
  }

  app.get(
    '/connect/:id',
    {
      config: { page: true },
      exposeHeadRoute: false,
      schema: { ...schema, summary: 'Link another provider', querystring: nextField },
    },
    (request, reply) =>
      connect(request, reply, request.params.id, request.query.next, comesFrom(config, request, 'listed')),
  );

  app.post(
    '/connect/:id',
    {
      config: { page: true },
      schema: { ...schema, summary: 'Link another provider, once confirmed', body: nextField },
    },
    (request, reply) => {
      refuseCrossSite(config, request, 'listed');
      return connect(request, reply, request.params.id, request.body.next, true);
    },
  );

  app.post(
    '/disconnect/:id',
    { config: { page: true }, schema: { ...schema, summary: 'Unlink a provider', body: nextField } },
    async (request, reply) => {
      refuseCrossSite(config, request, 'listed');
      const { user, session } = await requireSignedIn(service, request);
      const next =
        allowed(request.body.next) ??
        (request.headers.accept?.includes('text/html') ? `${config.publicUrl}/account` : undefined);
      await disconnect(service, user.id, request.params.id, user.id, session);
      return next ? reply.redirect(next, 303) : { disconnected: request.params.id };
    },
  );
};
