// What the visitors of an app behind a proxy see.

import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import type { ErrorCode, PassmintError } from '../base/errors.js';
import { proxyLoginUrl } from '../http/proxy-login.js';
import { allowedOrNone } from '../http/return-url.js';
import { optionalText } from '../http/schemas.js';
import type { App } from '../http/types.js';
import type { Service } from '../service.js';
import type { Claims } from '../tokens/claims.js';
import { Explanation, Reference } from './failure.js';
import { translatorFor } from './language.js';
import { sendDialog } from './layout.js';
import { remedyFor } from './remedies.js';

interface RefusedPage {
  /** It must be an allowed URL. */
  next: string | undefined;
  /** The name of the site, and the URL that signs out there. */
  label?: string;
  logout?: string;
}

/** Checks log nothing, for speed. One that ends in a page does, so that its request id can be looked up. */
function logged({ log }: Service, { request }: FastifyReply, reason: ErrorCode) {
  log.info({ request_id: request.id, reason }, 'request refused');
  return <Reference code={reason} requestId={request.id} />;
}

/** For a signed-in visitor who fails a rule. It does not name the rule. */
export function sendNoAccess(service: Service, reply: FastifyReply, claims: Claims, page: RefusedPage) {
  const { next, label, logout = `${service.config.publicUrl}/logout` } = page;
  const { username = claims.sub, email } = claims;
  const t = translatorFor(service, reply.request);
  const user = (
    <>
      <strong>{username}</strong>
      {typeof email === 'string' && email !== username && ` (${email})`}
    </>
  );
  const body = (
    <>
      <p>{t.rich('no_access.text', { user })}</p>
      <p class="muted">{t('advice.ask_for_access')}</p>
      <a class="button primary" href={proxyLoginUrl(service.config, next, { switch: 'true' })}>
        {t('action.other_account')}
      </a>
      <a class="button" href={logout}>
        {t('action.sign_out')}
      </a>
      {logged(service, reply, 'forbidden')}
    </>
  );
  return sendDialog(service, reply.code(403), {
    title: label ? t('no_access.title', { site: label }) : t('failure.title.no_access'),
    body,
    onAppHost: true,
  });
}

/** Why a site cannot be opened. It never tries again by itself, which could loop. */
export function sendSiteProblem(service: Service, reply: FastifyReply, error: PassmintError, retry?: string) {
  const t = translatorFor(service, reply.request);
  const body = (
    <>
      <Explanation error={error} />
      {retry && (
        <a class="button primary" href={retry}>
          {t('action.try_again')}
        </a>
      )}
      {logged(service, reply, error.code)}
    </>
  );
  const title = t(remedyFor(error).title);
  return sendDialog(service, reply, { title, body, error, onAppHost: true });
}

export function signedOutPage(app: App, service: Service): void {
  const { config } = service;
  const schema = { tags: ['Pages'], summary: 'After a logout', querystring: z.object({ next: optionalText }) };
  app.get('/signed-out', { config: { page: true }, schema }, (request, reply) => {
    const next = allowedOrNone(service, request.query.next);
    const t = translatorFor(service, reply.request);
    const body = (
      <>
        <p>{t('signed_out.text')}</p>
        <p class="muted">{t('signed_out.provider')}</p>
        <a class="button primary" href={proxyLoginUrl(config, next)}>
          {t('action.sign_in_again')}
        </a>
        <a class="button" href={proxyLoginUrl(config, next, { switch: 'true' })}>
          {t('action.other_account')}
        </a>
      </>
    );
    return sendDialog(service, reply, { title: t('signed_out.title'), body });
  });
}
