// Asked when a link from another site would change something.
import type { FastifyReply } from 'fastify';
import type { Provider } from '../../providers/definition.js';
import type { Service } from '../../service.js';
import { publicPath } from '../cookies.js';
import { sendPage } from './layout.js';

function ask(service: Service, reply: FastifyReply, title: string, path: string, next: string | undefined) {
  const body = (
    <main>
      <h1>{title}?</h1>
      <form method="post" action={publicPath(service.config) + path}>
        <input type="hidden" name="next" value={next} />
        <button type="submit">{title}</button>
      </form>
    </main>
  );
  return sendPage(service, reply, { title, body, leavesSite: true });
}

export const sendLogoutQuestion = (service: Service, reply: FastifyReply, next: string) =>
  ask(service, reply, 'Sign out', '/logout', next);

export const sendConnectQuestion = (
  service: Service,
  reply: FastifyReply,
  provider: Provider,
  next: string | undefined,
) => ask(service, reply, `Connect ${provider.label}`, `/connect/${encodeURIComponent(provider.id)}`, next);
