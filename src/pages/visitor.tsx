// What the visitors of an app behind a proxy see.

import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import type { PassmintError } from '../base/errors.js';
import { proxyLoginUrl } from '../http/proxy-login.js';
import { allowedOrNone } from '../http/return-url.js';
import { optionalText } from '../http/schemas.js';
import type { App } from '../http/types.js';
import type { Service } from '../service.js';
import type { Claims } from '../tokens/claims.js';
import { sendDialog } from './layout.js';

interface RefusedPage {
  /** It must be an allowed URL. */
  next: string | undefined;
  /** The name of the site, and the URL that signs out there. */
  label?: string;
  logout?: string;
}

/** For a signed-in visitor who fails a rule. It does not name the rule. */
export function sendNoAccess(service: Service, reply: FastifyReply, claims: Claims, page: RefusedPage) {
  const { next, label, logout = `${service.config.publicUrl}/logout` } = page;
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
      <a class="button" href={logout}>
        Sign out
      </a>
    </>
  );
  return sendDialog(service, reply.code(403), {
    title: label ? `No access to ${label}` : 'No access',
    body,
    onAppHost: true,
  });
}

/** Why a site cannot be opened. It never tries again by itself, which could loop. */
export function sendSiteProblem(service: Service, reply: FastifyReply, error: PassmintError, retry?: string) {
  const body = (
    <>
      <p>{error.message}</p>
      {retry && (
        <a class="button primary" href={retry}>
          Try again
        </a>
      )}
      <p class="hint">
        Reason: <code>{error.code}</code>
      </p>
    </>
  );
  const title = error.code === 'forbidden' ? 'No access' : 'That did not work';
  return sendDialog(service, reply, { title, body, error, onAppHost: true });
}

export function signedOutPage(app: App, service: Service): void {
  const { config } = service;
  const schema = { tags: ['Pages'], summary: 'After a logout', querystring: z.object({ next: optionalText }) };
  app.get('/signed-out', { config: { page: true }, schema }, (request, reply) => {
    const next = allowedOrNone(service, request.query.next);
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
