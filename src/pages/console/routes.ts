import { z } from 'zod';
import { requireAdminSession } from '../../http/access.js';
import { newSessionId, sessionOf, setSessionCookie } from '../../http/browser-session.js';
import { requestOrigin } from '../../http/input.js';
import type { Routes } from '../../http/types.js';
import { redeemConsoleLink } from '../../login/console-link.js';
import { guardPages } from '../scope.js';
import { auditPages } from './audit.js';
import { clientPages } from './clients.js';
import { connectionPages } from './connections.js';
import { keyPages } from './keys.js';
import { newProviderPages } from './new-provider.js';
import { overviewPages } from './overview.js';
import { providerPages } from './provider.js';
import { providerListPages } from './provider-list.js';
import { resourcePages } from './resources.js';
import { sessionListPages } from './sessions.js';
import { sitePages } from './sites.js';
import { teamPages } from './teams.js';
import { testLoginPages } from './test-login.js';
import { userPages } from './user.js';
import { userListPages } from './user-list.js';
import { workloadPages } from './workloads.js';

const PARTS = [
  ...[overviewPages, providerListPages, newProviderPages, providerPages, testLoginPages, userListPages, userPages],
  ...[connectionPages, sessionListPages, teamPages, keyPages, workloadPages, auditPages],
  ...[clientPages, resourcePages, sitePages],
];

export const consolePages: Routes = (app, service) => {
  const adminOf = guardPages(app, service, requireAdminSession);
  for (const routes of PARTS) routes(app, service, adminOf);
};

/** Where `passmint console-link` leads. It is outside the console's guard, since the ticket is the credential. */
export const consoleEntrance: Routes = (app, service, throttle) => {
  const { config } = service;
  app.get(
    '/console/enter',
    {
      config: { page: true },
      // A link checker's HEAD must not spend the ticket.
      exposeHeadRoute: false,
      schema: {
        tags: ['Pages'],
        summary: 'Enter the console with a one-time link',
        querystring: z.object({ ticket: z.string() }),
      },
    },
    async (request, reply) => {
      const { id, cookie } = newSessionId();
      const session = await throttle.attempt(request, () =>
        redeemConsoleLink(service, request.query.ticket, id, requestOrigin(request), sessionOf(request)?.id),
      );
      await setSessionCookie(config, request, cookie, session);
      return reply.redirect(`${config.publicUrl}/console`);
    },
  );
};
