// Asked when a link from another site would change something.
import type { FastifyReply } from 'fastify';
import { isPrefetch } from '../http/request-kind.js';
import type { Provider } from '../providers/definition.js';
import type { Service } from '../service.js';
import { sendDialog } from './layout.js';
import { path } from './ui/context.js';
import { Form, Submit } from './ui/form.js';

function ask(service: Service, reply: FastifyReply, action: string, effect: string, to: string, next?: string) {
  const cancel = (
    <a class="button" href={service.config.successUrl}>
      Cancel
    </a>
  );
  const body = (
    <Form to={to} values={{ next }}>
      <p>
        {!isPrefetch(reply.request) && 'A link on another site brought you here. '}
        {effect}
      </p>
      <Submit also={cancel}>{action}</Submit>
    </Form>
  );
  return sendDialog(service, reply, { title: `${action}?`, body, leavesSite: true });
}

export const sendLogoutQuestion = (service: Service, reply: FastifyReply, next?: string) =>
  ask(service, reply, 'Sign out', 'Signing out ends your session in this browser.', '/logout', next);

export function sendConnectQuestion(service: Service, reply: FastifyReply, { id, label }: Provider, next?: string) {
  const effect = `Whoever holds the ${label} account that you connect can sign in here as you.`;
  return ask(service, reply, `Connect ${label}`, effect, path`/connect/${id}`, next);
}
