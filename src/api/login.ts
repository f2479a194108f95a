import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { sharedCookiesReach } from '../access/gate.js';
import { PassmintError } from '../base/errors.js';
import { MINUTE } from '../base/time.js';
import { demandsOn, resumeUrl } from '../clients/client-login.js';
import { sessionOf } from '../http/browser-session.js';
import { bindBrowser, credentialsOf, followsLogout } from '../http/cookies.js';
import { logFailure } from '../http/errors.js';
import { parseInput } from '../http/input.js';
import { failedLoginUrl, pageBehind, signedOutUrl, VIA_PROXY } from '../http/proxy-login.js';
import { refusePrefetch } from '../http/request-kind.js';
import { allowedReturnUrl, originalUrl, splitRawNext } from '../http/return-url.js';
import { idParams, loginData, optionalText, shortText } from '../http/schemas.js';
import type { Routes } from '../http/types.js';
import { noteFailure } from '../http/visitor-cookies.js';
import { beginLogin } from '../login/login.js';
import type { Intent } from '../login/pending-logins.js';
import { sendChooser } from '../pages/chooser.js';
import { askedLanguage } from '../pages/language.js';
import { waitingUrl } from '../pages/waiting.js';
import type { Provider } from '../providers/definition.js';
import { LISTED } from '../providers/registry.js';
import type { Service } from '../service.js';

const loginQuery = z.looseObject({
  next: optionalText,
  provider: optionalText,
  login_hint: shortText,
  prompt: shortText,
  data: loginData,
  switch: optionalText.describe('Any value asks the provider to let the user pick another account.'),
  via: optionalText.describe('With `proxy`, a failure and the later logout end on built-in pages.'),
  client_request: shortText.describe(
    "Set by Passmint's own pages, when the login is for a client of the OpenID provider.",
  ),
});

/** Sends the browser to the error redirect. Failures of the service itself are answered where they happen. */
export function failLogin(
  service: Service,
  reply: FastifyReply,
  cause: unknown,
  provider?: string,
  intent?: Intent,
): FastifyReply {
  if (!(cause instanceof PassmintError) || cause.code === 'store_unavailable' || cause.code === 'rate_limited')
    throw cause;
  if (cause.code === 'approval_pending') return reply.redirect(waitingUrl(service.config, provider, intent));
  const error = cause.detail ? cause : new PassmintError(cause.code, { detail: cause.message });
  logFailure(service, reply.request, error, { provider });
  noteFailure(service.config, reply, error.code, intent);
  if (intent?.client) return reply.redirect(`${intent.next}&reason=${error.code}`);
  return reply.redirect(failedLoginUrl(service.config, error.code, intent));
}

export async function redirectToProvider(
  service: Service,
  reply: FastifyReply,
  provider: Provider,
  intent: Intent,
  asked: Record<string, unknown> = {},
) {
  refusePrefetch(reply.request);
  const login = {
    ...intent,
    previousSession: sessionOf(reply.request)?.id,
    language: askedLanguage(service, reply.request),
  };
  try {
    const { url } = await beginLogin(service, provider, login, bindBrowser(service.config, reply, provider), asked);
    // A redirect with no fragment keeps the one before it, which may hold a token.
    return reply.redirect(service.config.tokenDelivery === 'fragment' && !url.includes('#') ? `${url}#` : url);
  } catch (error) {
    return failLogin(service, reply, error, provider.id, login);
  }
}

/** Goes to the provider that is named or obvious, and otherwise lets the user choose. */
export async function leadToProvider(
  service: Service,
  reply: FastifyReply,
  asked: z.output<typeof loginQuery>,
  intent: Intent,
  named?: string,
) {
  const { providers } = service;
  let id = named || asked.provider || (asked.login_hint && (await providers.forEmail(asked.login_hint)));
  if (!id) {
    const usable = (await providers.summaries()).filter(({ listed }) => listed !== LISTED.off);
    if (usable.length === 0) throw new PassmintError('not_configured');
    if (usable.length > 1) return sendChooser(service, reply, usable, asked);
    id = usable[0]?.id ?? '';
  }
  const provider = await providers.require(id);
  const { client_request: request, login_hint } = asked;
  if (request) {
    const demands = await demandsOn(service, provider, request, sessionOf(reply.request), Boolean(asked.switch));
    const forClient = { next: resumeUrl(service, request), client: { request, demands } };
    return redirectToProvider(service, reply, provider, forClient, { login_hint, ...demands });
  }
  const prompt = asked.prompt || (asked.switch && (provider.quirks.switchPrompt ?? 'login'));
  return redirectToProvider(service, reply, provider, intent, { ...asked, prompt });
}

export const loginRoutes: Routes = (app, service, throttle) => {
  const { config } = service;

  /** Takes a raw `next` out of the query before the rest is checked, since its parameters are not ours. */
  function takeRawNext(request: FastifyRequest, _reply: FastifyReply, done: () => void): void {
    const { next, query } = splitRawNext(request.url);
    if (next) request.query = { ...Object.fromEntries(new URLSearchParams(query)), next };
    done();
  }

  function returnUrl(request: FastifyRequest, next: string | undefined): string | undefined {
    if (next) return allowedReturnUrl(service, next);
    const original = originalUrl(request);
    // Some proxies send these headers with every request, this one too.
    return original && !original.split('?')[0]?.includes(`${config.prefix}/login`)
      ? allowedReturnUrl(service, original)
      : undefined;
  }

  /** A browser that has just signed in for an app, and is sent back, would go round for ever. */
  function refuseLoop(request: FastifyRequest, next: URL): void {
    const session = sessionOf(request);
    const isRepeat = session?.proxy_origin === next.origin && service.clock() - session.created_at < MINUTE;
    // A browser refuses cookies for a domain such as a public suffix, and then sends none here either.
    const hasCookies = sharedCookiesReach(config, next) && credentialsOf(config, request).gates.length > 0;
    if (!isRepeat || hasCookies || service.sites.atOrigin(next.origin)?.hasOwnCookie) return;
    const message = `You are signed in, but the cookies do not reach ${next.origin}. If you run this site, set OAUTH2_COOKIE_DOMAIN to a domain that covers it, or protect it as a site.`;
    throw new PassmintError('cookie_missing', { message, detail: message });
  }

  async function login(request: FastifyRequest, reply: FastifyReply, named?: string) {
    const asked = parseInput(loginQuery, request.query);
    const next = returnUrl(request, asked.next);
    // A return address that came in a header is a proxy's too.
    const isViaProxy = asked.via === VIA_PROXY || (next !== undefined && !asked.next);
    const page = pageBehind(service, next);
    refusePrefetch(request);
    if (followsLogout(config, reply, page) && isViaProxy) return reply.redirect(signedOutUrl(config, page));
    if (isViaProxy && next && !asked.switch) refuseLoop(request, new URL(next));
    await throttle.start(request);

    const intent = {
      next,
      data: asked.data,
      proxyOrigin: isViaProxy ? new URL(page ?? config.baseUrl).origin : undefined,
    };
    return leadToProvider(service, reply, { ...asked, next, via: isViaProxy ? VIA_PROXY : undefined }, intent, named);
  }

  const options = { config: { page: true }, exposeHeadRoute: false, onRequest: takeRawNext };
  const schema = { tags: ['Login'], querystring: loginQuery };
  app.get(
    '/login',
    { ...options, schema: { ...schema, summary: 'Start a login, or choose a provider' } },
    (request, reply) => login(request, reply),
  );
  app.get(
    '/login/:id',
    { ...options, schema: { ...schema, summary: 'Start a login with one provider', params: idParams } },
    (request, reply) => login(request, reply, request.params.id),
  );
};
