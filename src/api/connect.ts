import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { requireRecentLogin, requireSignedIn } from '../http/access.js';
import { newSessionId, setSessionCookie } from '../http/browser-session.js';
import { setGateCookie, setTokenCookie } from '../http/cookies.js';
import { comesFrom, refuseCrossSite } from '../http/cross-site.js';
import { optionalReturnUrl } from '../http/return-url.js';
import { idParams, NEEDS, optionalText } from '../http/schemas.js';
import type { Routes } from '../http/types.js';
import { disconnect } from '../manage/disconnect.js';
import { sendConnectQuestion } from '../pages/confirm.js';
import { principalOf, sessionDraft } from '../sessions/principal.js';
import { actorOf } from '../sessions/rights-at-write.js';
import type { Session } from '../store/sessions.js';
import { mint } from '../tokens/mint.js';
import { redirectToProvider } from './login.js';

const nextField = z.object({ next: optionalText });

export const connectRoutes: Routes = (app, service, throttle) => {
  const { config, providers } = service;
  const schema = { tags: ['Account'], security: NEEDS.session, params: idParams };

  async function connect(
    request: FastifyRequest,
    reply: FastifyReply,
    id: string,
    asked: string | undefined,
    confirmed: boolean,
  ) {
    const principal = await requireSignedIn(service, request);
    const next = optionalReturnUrl(service, asked);
    const provider = await providers.require(id);
    requireRecentLogin(service, principal);
    if (!confirmed) return sendConnectQuestion(service, reply, provider, next);
    await throttle.start(request);
    return redirectToProvider(service, reply, provider, { next, connectTo: principal.user.id });
  }

  async function continueIn(reply: FastifyReply, session: Session, cookie: string): Promise<void> {
    await setSessionCookie(config, reply.request, cookie, session);
    setGateCookie(service, reply, session);
    const principal = await principalOf(service, session, false);
    const minted = principal && (await mint(service, sessionDraft(service, principal)));
    if (minted) setTokenCookie(service, reply, minted.token, minted.claims.exp - minted.claims.iat);
  }

  app.get(
    '/connect/:id',
    {
      config: { page: true },
      exposeHeadRoute: false,
      schema: { ...schema, summary: 'Connect another provider', querystring: nextField },
    },
    (request, reply) =>
      connect(request, reply, request.params.id, request.query.next, comesFrom(config, request, 'listed')),
  );

  app.post(
    '/connect/:id',
    {
      config: { page: true },
      schema: { ...schema, summary: 'Connect another provider, after the user has confirmed', body: nextField },
    },
    (request, reply) => {
      refuseCrossSite(config, request, 'listed');
      return connect(request, reply, request.params.id, request.body.next, true);
    },
  );

  app.post(
    '/disconnect/:id',
    { config: { page: true }, schema: { ...schema, summary: 'Disconnect a provider', body: nextField } },
    async (request, reply) => {
      refuseCrossSite(config, request, 'listed');
      const principal = await requireSignedIn(service, request);
      const next =
        optionalReturnUrl(service, request.body.next) ??
        (request.headers.accept?.includes('text/html') ? `${config.publicUrl}/account` : undefined);
      const { id, cookie } = newSessionId();
      const own = { session: principal.session, nextId: id };
      const successor = await disconnect(
        service,
        principal.user.id,
        request.params.id,
        actorOf(service, principal),
        own,
      );
      if (successor) await continueIn(reply, successor, cookie);
      return next ? reply.redirect(next, 303) : { disconnected: request.params.id };
    },
  );
};
