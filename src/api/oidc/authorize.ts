// The authorization endpoint, and the routes at which a request goes on after a login or a question.

import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { isErrorCode, PassmintError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import {
  authorizationRequests,
  readAuthorizationRequest,
  readReturnAddress,
  verifiedClient,
} from '../../clients/authorization-request.js';
import { type Authorization, abandon, nextStep, recordDenial, userIsRefused } from '../../clients/authorize.js';
import { providerFor, resumeUrl } from '../../clients/client-login.js';
import { requestIsOver } from '../../clients/waiting-requests.js';
import { requireSignedIn } from '../../http/access.js';
import { sessionOf } from '../../http/browser-session.js';
import { refuseCrossSite } from '../../http/cross-site.js';
import { refusePrefetch } from '../../http/request-kind.js';
import { NEEDS, optionalText, singleText } from '../../http/schemas.js';
import type { App, Routes } from '../../http/types.js';
import { carryLocales } from '../../pages/language.js';
import { sendConsent } from '../../pages/oidc/consent.js';
import { sendRefusal } from '../../pages/oidc/refusal.js';
import { leadToProvider } from '../login.js';
import { errorResponse, respond, returningErrors, showingErrors } from './response.js';
import { onlyWhenActive, parameters } from './scope.js';

const authorizeParameters = parameters(
  ...['client_id', 'redirect_uri', 'response_type', 'response_mode', 'scope', 'resource', 'state', 'nonce'],
  ...['code_challenge', 'code_challenge_method', 'prompt', 'max_age', 'id_token_hint', 'login_hint', 'provider'],
  'ui_locales',
);

const requestId = singleText.max(100);

export const authorizeRoutes: Routes = (root, service, throttle) => {
  async function waiting(reply: FastifyReply, id: string): Promise<Required<Authorization>> {
    const request = await authorizationRequests.find(service, id);
    if (!request) throw requestIsOver();
    carryLocales(reply.request, request.locales);
    return { id, request, client: await verifiedClient(service, request.client_id, request.redirectUri) };
  }

  const keep = async ({ id, request }: Authorization) => id ?? authorizationRequests.save(service, request);

  function refuse(
    reply: FastifyReply,
    authorization: Required<Authorization>,
    why: { username: string } | PassmintError,
  ) {
    return sendRefusal(service, reply, authorization, why, errorResponse(service, authorization, userIsRefused()));
  }

  async function proceed(reply: FastifyReply, authorization: Authorization, approvedBy?: string) {
    const step = await nextStep(service, authorization, sessionOf(reply.request)?.id, approvedBy);
    if (step.next === 'code') return respond(service, reply, authorization, { code: step.code });
    if (step.next === 'login' && authorization.id) await throttle.start(reply.request);

    const id = await keep(authorization);
    if (step.next === 'consent') return sendConsent(service, reply, { ...authorization, id }, step.entitlement);
    if (step.next === 'refusal') return refuse(reply, { ...authorization, id }, step.principal.user);
    const provider = await providerFor(service, authorization, step.principal?.session);
    const { loginHint, locales } = authorization.request;
    const asked = { client_request: id, provider, login_hint: loginHint, ui_locales: locales };
    return leadToProvider(service, reply, asked, {});
  }

  async function authorize(reply: FastifyReply, given: Json) {
    refusePrefetch(reply.request);
    // It counts for a signed-in user too, since every code opens a grant in the store.
    await throttle.start(reply.request);
    const { client, address } = await readReturnAddress(service, given);
    return returningErrors(service, reply, { client, request: address }, async () => {
      const authorization = { client, request: await readAuthorizationRequest(service, client, address, given) };
      if (reply.request.method === 'GET') return proceed(reply, authorization);
      // A cross-site POST carries no Lax cookie, but the GET that follows it does.
      return reply.redirect(resumeUrl(service, await keep(authorization)), 303);
    });
  }

  /** `reason` is why a login for this request has failed. */
  async function resume(reply: FastifyReply, id: string, reason: string | undefined) {
    refusePrefetch(reply.request);
    const authorization = await waiting(reply, id);
    return returningErrors(service, reply, authorization, async () => {
      if (!isErrorCode(reason)) return proceed(reply, authorization);
      if (reason !== 'access_denied') return refuse(reply, authorization, new PassmintError(reason));
      await abandon(service, authorization);
      throw new PassmintError(reason);
    });
  }

  async function answer(reply: FastifyReply, id: string, approvedBy: string | undefined) {
    const authorization = await waiting(reply, id);
    return returningErrors(service, reply, authorization, async () => {
      if (approvedBy) return proceed(reply, authorization, approvedBy);
      await recordDenial(
        service,
        authorization.client.id,
        await requireSignedIn(service, reply.request),
        'The user denied consent.',
      );
      await abandon(service, authorization);
      throw new PassmintError('access_denied', { message: 'The user did not allow it.' });
    });
  }

  root.register(async (app: App) => {
    onlyWhenActive(app, service);
    const page = { config: { page: true }, exposeHeadRoute: false };
    const summary = "Sign a client's user in (OpenID Connect and OAuth 2.0)";

    app.get('/oidc/authorize', { ...page, schema: { summary, querystring: authorizeParameters } }, (request, reply) =>
      showingErrors(service, reply, () => authorize(reply, request.query)),
    );
    app.post('/oidc/authorize', { ...page, schema: { summary, body: authorizeParameters } }, (request, reply) =>
      showingErrors(service, reply, () => authorize(reply, request.body)),
    );

    const querystring = z.object({ request: requestId, reason: optionalText });
    app.get(
      '/oidc/resume',
      { ...page, schema: { summary: 'Resume an authorization request after the login', querystring } },
      ({ query }, reply) => showingErrors(service, reply, () => resume(reply, query.request, query.reason)),
    );

    const body = z.object({ request: requestId, user: z.string().min(1), decision: z.enum(['approve', 'deny']) });
    app.post(
      '/oidc/consent',
      {
        ...page,
        schema: { summary: 'Allow or deny what a client asks for', body, security: NEEDS.session },
        async onRequest(request) {
          refuseCrossSite(service.config, request, 'own');
          await requireSignedIn(service, request);
        },
      },
      ({ body: { request, user, decision } }, reply) =>
        showingErrors(service, reply, () => answer(reply, request, decision === 'approve' ? user : undefined)),
    );
  });
};
