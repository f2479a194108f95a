import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { PassmintError } from '../base/errors.js';
import * as value from '../base/values.js';
import { clearSessionCookie, sessionOf } from '../http/browser-session.js';
import { clearSiteCookies } from '../http/cookies.js';
import { comesFrom, refuseCrossSite } from '../http/cross-site.js';
import { bearerOf } from '../http/input.js';
import { allowedReturnUrl } from '../http/return-url.js';
import { idParams, optionalText } from '../http/schemas.js';
import type { Routes } from '../http/types.js';
import { sendLogoutQuestion } from '../pages/confirm.js';
import { logOut, logOutFromProvider, logOutToken } from '../sessions/logout.js';

const logoutFields = z.object({ next: optionalText, all: value.flag.optional() });

export const logoutRoutes: Routes = (app, service, throttle) => {
  const { checker, config } = service;
  const landing = (next: string | undefined) => (next ? allowedReturnUrl(config, next) : config.frontendUrl);

  async function logOutBrowser(request: FastifyRequest, reply: FastifyReply, next: string, everywhere: boolean) {
    const session = sessionOf(request);
    const onward = session && (await logOut(service, session, everywhere));
    // The JWT cookie may have outlived the session cookie, or be one of the dserver plugin's.
    const token = request.cookies[config.cookie.name];
    const checked = token ? checker.check(token) : undefined;
    const fallback = checked && (await logOutToken(service, checked, everywhere && !session));
    clearSessionCookie(config, reply);
    clearSiteCookies(config, reply);
    return reply.redirect(onward ?? fallback ?? next);
  }

  app.get(
    '/logout',
    {
      config: { page: true },
      exposeHeadRoute: false,
      schema: { tags: ['Login'], summary: 'Sign out', querystring: logoutFields.pick({ next: true }) },
    },
    (request, reply) => {
      const next = landing(request.query.next);
      return comesFrom(config, request, 'linking')
        ? logOutBrowser(request, reply, next, false)
        : sendLogoutQuestion(service, reply, next);
    },
  );

  app.post(
    '/logout',
    {
      config: { page: true, cors: true },
      schema: {
        tags: ['Login'],
        summary: 'Sign out here or everywhere, by cookie or Bearer token',
        querystring: logoutFields,
        body: logoutFields,
      },
    },
    async (request, reply) => {
      const { next: asked, all = false } = { ...request.query, ...request.body };
      const next = landing(asked);
      const bearer = bearerOf(request);
      if (bearer === undefined) {
        refuseCrossSite(config, request, 'linking');
        return logOutBrowser(request, reply, next, all);
      }
      const onward = await throttle.attempt(request, () => {
        const checked = checker.check(bearer);
        if (!checked) throw new PassmintError('invalid_token');
        return logOutToken(service, checked, all);
      });
      return { logout_url: onward ?? next };
    },
  );

  app.post(
    '/backchannel-logout/:id',
    {
      schema: {
        tags: ['Login'],
        summary: 'OpenID Connect Back-Channel Logout',
        params: idParams,
        body: z.object({ logout_token: z.string().min(1) }),
      },
    },
    async (request, reply) => {
      await throttle.attempt(request, () => logOutFromProvider(service, request.params.id, request.body.logout_token));
      return reply.send();
    },
  );
};
