import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { PassmintError } from '../base/errors.js';
import { sessionOf } from '../http/browser-session.js';
import { bindBrowser } from '../http/cookies.js';
import { logFailure } from '../http/errors.js';
import { parseInput } from '../http/input.js';
import { allowedReturnUrl, appendTo, originalUrl, splitRawNext } from '../http/return-url.js';
import { idParams, loginData, optionalText } from '../http/schemas.js';
import type { Routes } from '../http/types.js';
import { beginLogin } from '../login/login.js';
import type { Intent } from '../login/pending-logins.js';
import { sendChooser } from '../pages/chooser.js';
import type { Provider } from '../providers/definition.js';
import { LISTED } from '../providers/registry.js';
import type { Service } from '../service.js';

const hint = z.string('must be text, given once.').max(320).optional();

const loginQuery = z.looseObject({
  next: optionalText,
  provider: optionalText,
  login_hint: hint,
  prompt: hint,
  data: loginData,
  switch: optionalText.describe('Any value asks the provider to let the user pick another account.'),
});

/** Sends the browser to the error redirect. Failures of the service itself are answered where they happen. */
export function failLogin(service: Service, reply: FastifyReply, cause: unknown, provider?: string): FastifyReply {
  if (!(cause instanceof PassmintError) || cause.code === 'store_unavailable' || cause.code === 'rate_limited')
    throw cause;
  const error = cause.detail ? cause : new PassmintError(cause.code, { detail: cause.message });
  logFailure(service, reply.request, error, { provider });
  return reply.redirect(appendTo('search', service.config.errorUrl, { reason: error.code }));
}

export async function redirectToProvider(
  service: Service,
  reply: FastifyReply,
  provider: Provider,
  intent: Intent,
  asked: Record<string, unknown> = {},
) {
  const previousSession = sessionOf(reply.request)?.id;
  try {
    const { url } = await beginLogin(
      service,
      provider,
      { ...intent, previousSession },
      bindBrowser(service.config, reply, provider),
      asked,
    );
    // A redirect with no fragment keeps the one before it, which may hold a token.
    return reply.redirect(service.config.tokenDelivery === 'fragment' && !url.includes('#') ? `${url}#` : url);
  } catch (error) {
    return failLogin(service, reply, error, provider.id);
  }
}

export const loginRoutes: Routes = (app, service, throttle) => {
  const { config, providers } = service;

  /** Takes a raw `next` out of the query before the rest is checked, since its parameters are not ours. */
  function takeRawNext(request: FastifyRequest, _reply: FastifyReply, done: () => void): void {
    const { next, query } = splitRawNext(request.url);
    if (next) request.query = { ...Object.fromEntries(new URLSearchParams(query)), next };
    done();
  }

  function returnUrl(request: FastifyRequest, next: string | undefined): string | undefined {
    if (next) return allowedReturnUrl(config, next);
    const original = originalUrl(request);
    // Some proxies send these headers with every request, this one too.
    return original && !original.split('?')[0]?.includes(`${config.prefix}/login`)
      ? allowedReturnUrl(config, original)
      : undefined;
  }

  async function login(request: FastifyRequest, reply: FastifyReply, named?: string) {
    const asked = parseInput(loginQuery, request.query);
    const next = returnUrl(request, asked.next);
    await throttle.start(request);

    let id = named || asked.provider || (asked.login_hint && (await providers.forEmail(asked.login_hint)));
    if (!id) {
      const usable = (await providers.summaries()).filter(({ listed }) => listed !== LISTED.off);
      if (usable.length === 0) throw new PassmintError('not_configured');
      if (usable.length > 1) return sendChooser(service, reply, usable, { ...asked, next });
      id = usable[0]?.id ?? '';
    }
    const provider = await providers.require(id);
    const prompt = asked.prompt || (asked.switch && (provider.quirks.switchPrompt ?? 'login'));
    return redirectToProvider(service, reply, provider, { next, data: asked.data }, { ...asked, prompt });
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
