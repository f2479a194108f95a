import type { FastifyReply, FastifyRequest } from 'fastify';
import { hasCode } from '../base/errors.js';
import { noteLogin } from '../clients/client-login.js';
import { mayApproveClientDevice } from '../grants/oidc/device-code.js';
import { signedIn } from '../http/access.js';
import { newSessionId, sessionOf, setSessionCookie } from '../http/browser-session.js';
import { loginSecrets, setGateCookie, setTokenCookie } from '../http/cookies.js';
import { requestOrigin } from '../http/input.js';
import { loginLanding } from '../http/proxy-login.js';
import { refusePrefetch } from '../http/request-kind.js';
import { appendTo, isAllowedOrigin } from '../http/return-url.js';
import type { Routes } from '../http/types.js';
import { noteProvider } from '../http/visitor-cookies.js';
import { collectResponse, holdResponse } from '../login/held-responses.js';
import { finishConnect, finishLogin } from '../login/login.js';
import { intentOf, type PendingLogin, takeLogin } from '../login/pending-logins.js';
import { finishTestLogin } from '../manage/test-login.js';
import type { Service } from '../service.js';
import { failLogin } from './login.js';

function parametersOf({ method, query, body }: FastifyRequest): URLSearchParams {
  const fields = Object.entries((method === 'POST' ? body : query) ?? {});
  return new URLSearchParams(
    fields.flatMap(([name, values]) =>
      [values].flat().flatMap((value) => (typeof value === 'string' ? [[name, value] as [string, string]] : [])),
    ),
  );
}

/** A SAML response counts only when it was posted, now or just before the redirect that brought this ticket. */
async function restoreSamlResponse(service: Service, parameters: URLSearchParams): Promise<void> {
  const [state, ticket] = [parameters.get('RelayState'), parameters.get('ticket')];
  const held = state && ticket && (await collectResponse(service, state, ticket));
  if (held) parameters.set('SAMLResponse', held);
  else parameters.delete('SAMLResponse');
}

/** The query with which a browser repeats its POST as a GET. */
async function repeatedQuery(service: Service, parameters: URLSearchParams): Promise<URLSearchParams> {
  const response = parameters.get('SAMLResponse');
  if (response === null) return parameters;
  const RelayState = parameters.get('RelayState')?.slice(0, 80) ?? '';
  const ticket = await holdResponse(service, RelayState, response);
  return new URLSearchParams({ RelayState, ...(ticket && { ticket }) });
}

/** Passmint's own pages have no use for it. A site gets none, unless it is also a listed frontend that asked itself. */
function takesTokenInUrl({ config, sites }: Service, next: string, { proxyOrigin }: PendingLogin): boolean {
  const { origin } = new URL(next);
  if (next.startsWith(`${config.publicUrl}/`) || !isAllowedOrigin(config, origin)) return false;
  return !sites.atOrigin(origin) || (config.origins.includes(origin) && !proxyOrigin);
}

async function signIn(service: Service, reply: FastifyReply, pending: PendingLogin, callback: URLSearchParams) {
  const { config } = service;
  const { request } = reply;
  const { next = loginLanding(config, pending.proxyOrigin), data, previousSession } = pending;
  const { id, cookie } = newSessionId();
  const opening = {
    id,
    origin: requestOrigin(request),
    replaces: sessionOf(request)?.id ?? previousSession,
    forClient: Boolean(pending.client) || mayApproveClientDevice(service, next),
  };
  const { session, minted } = await finishLogin(service, pending, callback, opening);
  await setSessionCookie(config, request, cookie, session);
  // With one provider there is no chooser to mark it on.
  if ((await service.providers.summaries()).length > 1) noteProvider(config, reply, pending.provider.id);
  if (pending.client) await noteLogin(service, pending.client.request, session);
  if (!minted) return next;

  let location = appendTo('search', next, { data });
  if (config.tokenDelivery !== 'cookie' && takesTokenInUrl(service, next, pending)) {
    location = appendTo(config.tokenDelivery === 'query' ? 'search' : 'hash', location, { token: minted.token });
  }
  setGateCookie(service, reply, session);
  setTokenCookie(service, reply, minted.token, minted.claims.exp - minted.claims.iat, location);
  return location;
}

export const callbackRoutes: Routes = (app, service, throttle) => {
  const { config } = service;
  const single = service.providers.fromEnvironment.find(({ source }) => source === 'single')?.id;

  async function callback(request: FastifyRequest<{ Params: { id?: string } }>, reply: FastifyReply) {
    refusePrefetch(request);
    const parameters = parametersOf(request);
    const cookies = loginSecrets(request);
    reply.header('referrer-policy', 'no-referrer');
    // A cross-site POST carries no Lax cookie, but the GET that follows it does.
    const isCrossSitePost = request.method === 'POST' && request.headers['sec-fetch-site'] === 'cross-site';
    const askAgain = async () =>
      reply.redirect(`${config.baseUrl}${request.url.split('?')[0]}?${await repeatedQuery(service, parameters)}`, 303);
    if (request.method === 'GET') await restoreSamlResponse(service, parameters);
    // Over plain HTTP, browsers do not say that a request is cross-site.
    else if (cookies.length === 0 && (isCrossSitePost || parameters.has('SAMLResponse'))) return askAgain();

    const provider = request.params.id ?? single;
    const state = parameters.get('state') ?? parameters.get('RelayState');
    let pending: PendingLogin | undefined;
    try {
      pending = await throttle.attempt(request, () => takeLogin(service, { state, provider, cookies }));
      // A redirect with no fragment of its own keeps the one that the provider added.
      const ending = pending.provider.quirks.appendsFragment ? '#' : '';
      const onward = (url: string) => reply.redirect(url.includes('#') ? url : url + ending);
      if (pending.test) {
        await finishTestLogin(service, pending.test, pending, parameters);
        return reply.redirect(pending.next ?? config.successUrl);
      }
      if (!pending.connectTo) return onward(await signIn(service, reply, pending, parameters));
      await finishConnect(service, pending, parameters);
      return onward(pending.next ?? `${config.publicUrl}/account`);
    } catch (error) {
      const isStale = hasCode(error, 'invalid_state', 'state_replayed', 'state_expired');
      if (isStale && isCrossSitePost) return askAgain();
      if (hasCode(error, 'store_unavailable', 'rate_limited')) throw error;
      const intent = pending ?? (await intentOf(service, state));
      if (isStale && (await signedIn(service, request)))
        return reply.redirect(((intent?.proxyOrigin || intent?.client) && intent.next) || config.successUrl);
      return failLogin(service, reply, error, provider?.slice(0, 64), intent);
    }
  }

  for (const url of ['/callback', '/callback/:id']) {
    const schema = { tags: ['Login'], summary: 'Finish a login; the provider redirects here' };
    app.route({
      method: ['GET', 'POST'],
      url,
      exposeHeadRoute: false,
      config: { page: true },
      schema,
      handler: callback,
    });
  }
};
