// OpenID Connect RP-Initiated Logout.
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import type { Json } from '../../base/json.js';
import { toSeconds } from '../../base/time.js';
import { isFromSignIn, type LogoutRequest, logoutRequests, readLogoutRequest } from '../../clients/logout-request.js';
import { textOf } from '../../clients/parameters.js';
import { sessionOf } from '../../http/browser-session.js';
import { publicPath } from '../../http/cookies.js';
import { refuseCrossSite } from '../../http/cross-site.js';
import { refusePrefetch } from '../../http/request-kind.js';
import type { App, Routes } from '../../http/types.js';
import { sendSignedOutPage, sendSignOutQuestion } from '../../pages/oidc/logout.js';
import { endBrowserSession } from '../logout.js';
import { showingErrors } from './response.js';
import { onlyWhenActive, parameters } from './scope.js';

/** Names the request while the browser is at the provider, which can return only to one fixed address. */
const RETURN_COOKIE = 'passmint_client_logout';

const logoutParameters = parameters('id_token_hint', 'client_id', 'post_logout_redirect_uri', 'state', 'ui_locales');

export const oidcLogoutRoutes: Routes = (root, service, throttle) => {
  const { config } = service;
  const cookie = {
    path: `${publicPath(config)}/oidc/logout`,
    secure: config.secure,
    httpOnly: true,
    sameSite: 'lax',
  } as const;

  async function keep(reply: FastifyReply, request: LogoutRequest): Promise<string> {
    await throttle.start(reply.request);
    return logoutRequests.save(service, request);
  }

  const leave = (reply: FastifyReply, request: LogoutRequest) =>
    request.sid && request.returnTo ? reply.redirect(request.returnTo) : sendSignedOutPage(service, reply, request);

  async function signOut(reply: FastifyReply, request: LogoutRequest) {
    const providerUrl = await endBrowserSession(service, reply, false);
    if (!providerUrl) return leave(reply, request);
    const maxAge = toSeconds(config.stateTtl);
    return reply
      .setCookie(RETURN_COOKIE, await logoutRequests.save(service, request), { ...cookie, maxAge })
      .redirect(providerUrl);
  }

  async function logout(reply: FastifyReply, given: Json) {
    const { method, cookies } = reply.request;
    refusePrefetch(reply.request);
    const isReturn = Object.keys(given).length === 0 && cookies[RETURN_COOKIE];
    if (isReturn) reply.clearCookie(RETURN_COOKIE, cookie);
    const id = isReturn || textOf(given, 'request');
    const request = id ? ((await logoutRequests.find(service, id)) ?? {}) : await readLogoutRequest(service, given);
    // A cross-site POST carries no Lax cookie, but the GET that follows it does.
    if (method === 'POST')
      return reply.redirect(`${config.oidc.issuer}/logout?request=${await keep(reply, request)}`, 303);

    const session = sessionOf(reply.request);
    if (!session) return leave(reply, request);
    if (isFromSignIn(service, request, session)) return signOut(reply, request);
    return sendSignOutQuestion(service, reply, request, id || (await keep(reply, request)));
  }

  root.register(async (app: App) => {
    onlyWhenActive(app, service);
    const page = { config: { page: true }, exposeHeadRoute: false };
    const summary = "Sign out at a client's request";
    app.get('/oidc/logout', { ...page, schema: { summary, querystring: logoutParameters } }, (request, reply) =>
      showingErrors(service, reply, () => logout(reply, request.query)),
    );
    app.post('/oidc/logout', { ...page, schema: { summary, body: logoutParameters } }, (request, reply) =>
      showingErrors(service, reply, () => logout(reply, request.body)),
    );

    const schema = { summary: 'Confirm a logout', body: z.object({ request: z.string().max(100) }) };
    app.post(
      '/oidc/logout/confirm',
      { ...page, schema, onRequest: async (request) => refuseCrossSite(config, request, 'own') },
      async ({ body }, reply) => signOut(reply, (await logoutRequests.find(service, body.request)) ?? {}),
    );
  });
};
