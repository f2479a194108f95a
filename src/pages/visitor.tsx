// What the visitors of an app behind a proxy see.

import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { proxyLoginUrl } from '../http/proxy-login.js';
import { allowedOrNone } from '../http/return-url.js';
import { optionalText } from '../http/schemas.js';
import type { App } from '../http/types.js';
import type { Service } from '../service.js';
import type { Claims } from '../tokens/claims.js';
import { sendDialog } from './layout.js';
import { Link } from './ui/parts.js';

/** For a signed-in visitor who fails a rule. It does not name the rule. `next` must be an allowed URL. */
export function sendNoAccess(service: Service, reply: FastifyReply, claims: Claims, next: string | undefined) {
  const { username = claims.sub, email } = claims;
  const body = (
    <>
      <p>
        You are signed in as <strong>{username}</strong>
        {typeof email === 'string' && email !== username && ` (${email})`}. This account may not open this page.
      </p>
      <p class="muted">Use another account, or ask the operator of this site for access.</p>
      <a class="button primary" href={proxyLoginUrl(service.config, next, { switch: 'true' })}>
        Use another account
      </a>
      <Link class="button" to="/logout">
        Sign out
      </Link>
    </>
  );
  return sendDialog(service, reply.code(403), { title: 'No access', body, onAppHost: true });
}

export function signedOutPage(app: App, service: Service): void {
  const { config } = service;
  const schema = { tags: ['Pages'], summary: 'After a logout', querystring: z.object({ next: optionalText }) };
  app.get('/signed-out', { config: { page: true }, schema }, (request, reply) => {
    const next = allowedOrNone(config, request.query.next);
    const body = (
      <>
        <p>Your session in this browser has ended.</p>
        <p class="muted">You may still be signed in at your provider. On a shared computer, sign out there too.</p>
        <a class="button primary" href={proxyLoginUrl(config, next)}>
          Sign in again
        </a>
        <a class="button" href={proxyLoginUrl(config, next, { switch: 'true' })}>
          Use another account
        </a>
      </>
    );
    return sendDialog(service, reply, { title: 'You are signed out', body });
  });
}
