import { z } from 'zod';
import { bindBrowser } from '../http/cookies.js';
import { refusePrefetch } from '../http/request-kind.js';
import { shortText } from '../http/schemas.js';
import type { Routes } from '../http/types.js';
import { beginLogin } from '../login/login.js';
import { requireProvider } from '../manage/provider-views.js';
import { failTestLogin, redeemTestLogin } from '../manage/test-login.js';
import { sendTestFinished } from '../pages/test-finished.js';

const querystring = z.object({ ticket: z.string(), login_hint: shortText, switch: shortText });

/** Where the link of a test sign-in leads. The ticket is the credential. */
export const testLoginRoutes: Routes = (app, service, throttle) => {
  app.get(
    '/test-login',
    {
      config: { page: true },
      // A link checker's HEAD must not spend the ticket.
      exposeHeadRoute: false,
      schema: { tags: ['Login'], summary: 'Start a test sign-in with a one-time link', querystring },
    },
    async (request, reply) => {
      refusePrefetch(request);
      const { ticket, login_hint } = request.query;
      const {
        id,
        next,
        provider: providerId,
      } = await throttle.attempt(request, () => redeemTestLogin(service, ticket));
      reply.header('referrer-policy', 'no-referrer');
      try {
        const provider = await requireProvider(service, providerId);
        const prompt = request.query.switch && (provider.quirks.switchPrompt ?? 'login');
        const browser = bindBrowser(service.config, reply, provider);
        const { url } = await beginLogin(service, provider, { test: id, next }, browser, { login_hint, prompt });
        return reply.redirect(url);
      } catch (error) {
        await failTestLogin(service, id, providerId, error);
        return reply.redirect(next);
      }
    },
  );

  app.get(
    '/test-login/done',
    { config: { page: true }, schema: { tags: ['Login'], summary: 'Where a test sign-in ends' } },
    (_request, reply) => sendTestFinished(service, reply),
  );
};
