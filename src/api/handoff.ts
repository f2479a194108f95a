import { z } from 'zod';
import { issueCode } from '../access/sites/handoff.js';
import { asksForGroups } from '../access/sites/policy.js';
import { OWN_PATH } from '../access/sites/site.js';
import { PassmintError } from '../base/errors.js';
import { SECOND } from '../base/time.js';
import { signedIn } from '../http/access.js';
import { handoffUrl, proxyLoginUrl } from '../http/proxy-login.js';
import { refusePrefetch } from '../http/request-kind.js';
import { allowedReturnUrl } from '../http/return-url.js';
import { singleText } from '../http/schemas.js';
import type { Routes } from '../http/types.js';

const querystring = z.object({
  next: singleText,
  binding: singleText.regex(/^[\w-]{43}$/, 'must be what the check sent.'),
});

export const handoffRoute: Routes = (app, service, throttle) => {
  const { clock, config, sites } = service;
  const schema = { tags: ['Sites'], summary: 'Sign the browser in to a site on another domain', querystring };

  app.get('/handoff', { config: { page: true }, exposeHeadRoute: false, schema }, async (request, reply) => {
    refusePrefetch(request);
    const { binding } = request.query;
    const next = allowedReturnUrl(service, request.query.next);
    const host = sites.atOrigin(new URL(next).origin);
    if (!host?.hasOwnCookie)
      throw new PassmintError('invalid_next', { message: 'This address is not that of a site with its own cookie.' });

    const principal = await signedIn(service, request);
    // The check would send a visitor whose groups are too old straight back here.
    const isStale = (principal?.groupsEndAt ?? Number.POSITIVE_INFINITY) - SECOND < clock() && asksForGroups(host.site);
    if (!principal || isStale) return reply.redirect(proxyLoginUrl(config, handoffUrl(config, next, binding)));

    await throttle.start(request);
    const code = await issueCode(service, principal, { binding, next });
    return reply.redirect(`${host.origin}${OWN_PATH}/callback?code=${code}`);
  });
};
