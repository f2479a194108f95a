// Asked when a link from another site would change something.
import type { FastifyReply } from 'fastify';
import { isPrefetch } from '../http/request-kind.js';
import type { Provider } from '../providers/definition.js';
import type { Service } from '../service.js';
import { translatorFor } from './language.js';
import { sendDialog } from './layout.js';
import type { Translator } from './messages/translator.js';
import { path } from './ui/context.js';
import { Form, Submit } from './ui/form.js';

interface Question {
  title: string;
  effect: string;
  action: string;
  to: string;
  next?: string;
}

function ask(service: Service, reply: FastifyReply, t: Translator, { title, effect, action, to, next }: Question) {
  const cancel = (
    <a class="button" href={service.config.successUrl}>
      {t('action.cancel')}
    </a>
  );
  const body = (
    <Form to={to} values={{ next }}>
      <p>
        {!isPrefetch(reply.request) && `${t('confirm.from_elsewhere')} `}
        {effect}
      </p>
      <Submit also={cancel}>{action}</Submit>
    </Form>
  );
  return sendDialog(service, reply, { title, body, leavesSite: true });
}

export function sendLogoutQuestion(service: Service, reply: FastifyReply, next?: string) {
  const t = translatorFor(service, reply.request);
  return ask(service, reply, t, {
    title: t('confirm.sign_out.title'),
    effect: t('confirm.sign_out.effect'),
    action: t('action.sign_out'),
    to: '/logout',
    next,
  });
}

export function sendConnectQuestion(service: Service, reply: FastifyReply, { id, label }: Provider, next?: string) {
  const t = translatorFor(service, reply.request);
  return ask(service, reply, t, {
    title: t('confirm.connect.title', { provider: label }),
    effect: t('confirm.connect.effect', { provider: label }),
    action: t('connections.connect', { provider: label }),
    to: path`/connect/${id}`,
    next,
  });
}
