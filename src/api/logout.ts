import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { PassmintError } from '../base/errors.js';
import * as value from '../base/values.js';
import { clearSessionCookie, sessionOf } from '../http/browser-session.js';
import { clearSharedCookies, cookieValues, noteLogout } from '../http/cookies.js';
import { comesFrom, refuseCrossSite } from '../http/cross-site.js';
import { bearerOf, headerOf } from '../http/input.js';
import { logoutLanding } from '../http/proxy-login.js';
import { isPrefetch, wantsPage } from '../http/request-kind.js';
import { optionalReturnUrl } from '../http/return-url.js';
import { idParams, optionalText } from '../http/schemas.js';
import type { Routes } from '../http/types.js';
import { sendLogoutQuestion } from '../pages/confirm.js';
import type { Service } from '../service.js';
import { logOut, logOutFromProvider, logOutToken } from '../sessions/logout.js';
import { liveSession } from '../sessions/session.js';

const logoutFields = z.object({ next: optionalText, all: value.flag.optional() });

/** Ends the browser's session and clears its cookies. Gives the provider's logout URL, if there is one to go on to. */
export async function endBrowserSession(service: Service, reply: FastifyReply, everywhere: boolean) {
  const { checker, config } = service;
  const { request } = reply;
  const session = sessionOf(request);
  let onward = session && (await logOut(service, session, everywhere));
  // The JWT cookie may have outlived the session cookie, or be one of the dserver plugin's.
  for (const token of cookieValues(request, config.cookie.name)) {
    const checked = checker.check(token);
    const providerUrl = checked && (await logOutToken(service, checked, everywhere && !session));
    onward ??= providerUrl;
  }
  clearSessionCookie(config, reply);
  clearSharedCookies(config, reply);
  return onward;
}

export const logoutRoutes: Routes = (app, service, throttle) => {
  const { checker, config } = service;

  async function logOutBrowser(
    request: FastifyRequest,
    reply: FastifyReply,
    next: string | undefined,
    everywhere: boolean,
  ) {
    const session = sessionOf(request);
    const onward = await endBrowserSession(service, reply, everywhere);
    const landing = onward ? config.frontendUrl : (next ?? logoutLanding(config, session?.proxy_origin));
    if ((session?.proxy_origin || wantsPage(request)) && !landing.startsWith(`${config.publicUrl}/signed-out`))
      noteLogout(config, reply, landing);
    return reply.redirect(onward ?? landing);
  }

  app.get(
    '/logout',
    {
      config: { page: true },
      exposeHeadRoute: false,
      schema: { tags: ['Login'], summary: 'Sign out', querystring: logoutFields.pick({ next: true }) },
    },
    (request, reply) => {
      const next = optionalReturnUrl(service, request.query.next);
      // A browser drops a prefetch that fails. A framework that shows it all the same shows the question.
      if (isPrefetch(request)) return sendLogoutQuestion(service, reply.code(403), next);
      const referrer = URL.parse(headerOf(request, 'referer') ?? '')?.origin ?? '';
      return comesFrom(config, request, 'linking') || service.sites.atOrigin(referrer)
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
      const next = optionalReturnUrl(service, asked);
      const bearer = bearerOf(request);
      if (bearer === undefined) {
        refuseCrossSite(config, request, 'linking');
        return logOutBrowser(request, reply, next, all);
      }
      return throttle.attempt(request, async () => {
        const checked = checker.check(bearer);
        if (!checked) throw new PassmintError('invalid_token');
        const session = await liveSession(service, checked.sid);
        const onward = await logOutToken(service, checked, all);
        return { logout_url: onward ?? next ?? logoutLanding(config, session?.proxy_origin) };
      });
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
