import type { FastifyReply, FastifyRequest } from 'fastify';
import { hasCode, PassmintError } from '../base/errors.js';
import { signedIn } from '../http/access.js';
import { newSessionId, sessionOf, setSessionCookie } from '../http/browser-session.js';
import { loginSecrets, setGateCookie, setTokenCookie } from '../http/cookies.js';
import { clientOf } from '../http/input.js';
import { appendTo } from '../http/return-url.js';
import type { Routes } from '../http/types.js';
import { type Arrival, completeLogin, connectIdentity, openSession } from '../login/login.js';
import { takeLogin } from '../login/pending-logins.js';
import type { Service } from '../service.js';
import { latestGrant } from '../sessions/principal.js';
import { mint } from '../tokens/mint.js';
import { failLogin } from './login.js';

function parametersOf({ method, query, body }: FastifyRequest): URLSearchParams {
  const fields = Object.entries((method === 'POST' ? body : query) ?? {});
  return new URLSearchParams(
    fields.flatMap(([name, values]) =>
      [values].flat().flatMap((value) => (typeof value === 'string' ? [[name, value] as [string, string]] : [])),
    ),
  );
}

async function signIn(service: Service, reply: FastifyReply, arrival: Arrival): Promise<string> {
  const { config } = service;
  const { request } = reply;
  const { next = config.successUrl, data, previousSession } = arrival.pending;
  const { id, cookie } = newSessionId();
  const replaces = sessionOf(request)?.id ?? previousSession;
  const { grant, token: minted } = await openSession(service, arrival, {
    id,
    kind: 'browser',
    client: clientOf(request),
    replaces,
    mint,
  });

  let location = appendTo('search', next, { data });
  // Passmint's own pages have no use for a token in their URL.
  if (config.tokenDelivery !== 'cookie' && !next.startsWith(`${config.publicUrl}/`)) {
    location = appendTo(config.tokenDelivery === 'query' ? 'search' : 'hash', location, { token: minted.token });
  }
  await setSessionCookie(config, request, cookie, grant.session);
  setGateCookie(service, reply, grant.session);
  setTokenCookie(service, reply, minted.token, minted.claims.exp - minted.claims.iat, location);
  return location;
}

async function connect(service: Service, arrival: Arrival): Promise<string> {
  const { next, previousSession = '' } = arrival.pending;
  // Whoever began this must still be signed in.
  if (!(await latestGrant(service, previousSession))) throw new PassmintError('unauthenticated');
  await connectIdentity(service, arrival);
  return next ?? `${service.config.publicUrl}/account`;
}

export const callbackRoutes: Routes = (app, service, throttle) => {
  const { config } = service;
  const single = config.providers.find(({ source }) => source === 'single')?.id;

  async function callback(request: FastifyRequest<{ Params: { id?: string } }>, reply: FastifyReply) {
    const parameters = parametersOf(request);
    const cookies = loginSecrets(request);
    reply.header('referrer-policy', 'no-referrer');
    // A cross-site POST carries no Lax cookie, but the GET that follows it does.
    const isCrossSitePost = request.method === 'POST' && request.headers['sec-fetch-site'] === 'cross-site';
    const askAgain = () => reply.redirect(`${config.baseUrl}${request.url.split('?')[0]}?${parameters}`, 303);
    if (isCrossSitePost && cookies.length === 0) return askAgain();

    const provider = request.params.id ?? single;
    try {
      const pending = await throttle.attempt(request, () =>
        takeLogin(service, { state: parameters.get('state'), provider, cookies }),
      );
      const finish = (arrival: Arrival) =>
        pending.connectTo ? connect(service, arrival) : signIn(service, reply, arrival);
      return reply.redirect(await completeLogin(service, pending, parameters, finish));
    } catch (error) {
      const isStale = hasCode(error, 'invalid_state', 'state_replayed', 'state_expired');
      if (isStale && isCrossSitePost) return askAgain();
      if (isStale && (await signedIn(service, request))) return reply.redirect(config.successUrl);
      return failLogin(service, reply, error, provider?.slice(0, 64));
    }
  }

  for (const url of ['/callback', '/callback/:id']) {
    const schema = { tags: ['Login'], summary: 'Where the provider sends the browser back' };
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
