import type { FastifyReply } from 'fastify';
import { LISTED } from '../../providers/registry.js';
import type { Service } from '../../service.js';
import type { ProviderSummary } from '../../store/providers.js';
import { publicPath } from '../cookies.js';
import { sendPage } from './layout.js';

/** `asked` holds the login URL's parameters, which every way on from here carries along. */
export function sendChooser(
  service: Service,
  reply: FastifyReply,
  providers: ProviderSummary[],
  asked: Record<string, unknown>,
) {
  const query = new URLSearchParams(
    Object.entries(asked).filter((entry): entry is [string, string] => typeof entry[1] === 'string'),
  );
  const body = (
    <main>
      <h1>Sign in</h1>
      {providers
        .filter(({ listed }) => listed === LISTED.shown)
        .map(({ id, label }) => (
          <a key={id} href={`${publicPath(service.config)}/login/${encodeURIComponent(id)}?${query}`}>
            {label}
          </a>
        ))}
    </main>
  );
  return sendPage(service, reply, { title: 'Sign in', body, leavesSite: true });
}
