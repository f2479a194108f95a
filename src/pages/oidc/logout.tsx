import type { FastifyReply } from 'fastify';
import type { LogoutRequest } from '../../clients/logout-request.js';
import type { Service } from '../../service.js';
import { carryLocales, translatorFor } from '../language.js';
import { sendDialog } from '../layout.js';
import { Form, Submit } from '../ui/form.js';
import { Link } from '../ui/parts.js';

export function sendSignOutQuestion(
  service: Service,
  reply: FastifyReply,
  { client, locales }: LogoutRequest,
  id: string,
) {
  carryLocales(reply.request, locales);
  const t = translatorFor(service, reply.request);
  const stay = (
    <Link class="button" to="/account">
      {t('client_logout.stay')}
    </Link>
  );
  const body = (
    <Form to="/oidc/logout/confirm" values={{ request: id }}>
      <p>{t('client_logout.text', { client: client?.label ?? t('client_logout.unnamed') })}</p>
      <Submit also={stay}>{t('action.sign_out')}</Submit>
    </Form>
  );
  return sendDialog(service, reply, { title: t('confirm.sign_out.title'), body, leavesSite: true });
}

export function sendSignedOutPage(service: Service, reply: FastifyReply, { client, returnTo, locales }: LogoutRequest) {
  carryLocales(reply.request, locales);
  const t = translatorFor(service, reply.request);
  const body = (
    <>
      <p>{t('signed_out.text')}</p>
      <p class="muted">{t('signed_out.provider')}</p>
      {client && returnTo && (
        <a class="button primary" href={returnTo}>
          {t('action.return_to', { client: client.label })}
        </a>
      )}
    </>
  );
  return sendDialog(service, reply, { title: t('signed_out.title'), body });
}
