// The device page's part in a request from a client of the OpenID provider.

import type { FastifyReply } from 'fastify';
import type { Refusal } from '../../clients/entitlement.js';
import type { Access } from '../../clients/scope.js';
import type { Service } from '../../service.js';
import type { Principal } from '../../sessions/principal.js';
import { signInAgain } from '../error.js';
import { sendDialog } from '../layout.js';
import { path } from '../ui/context.js';
import { Form } from '../ui/form.js';
import { Link } from '../ui/parts.js';
import { MayNotUse } from './refusal.js';

/** `code` is absent once the request has been answered. */
export function sendDeviceRefusal(
  service: Service,
  reply: FastifyReply,
  { user }: Principal,
  { client }: Access,
  { code, isStale }: Pick<Refusal, 'isStale'> & { code?: string },
) {
  const next = service.config.publicUrl + path`/device?user_code=${code ?? ''}`;
  if (isStale) {
    const body = (
      <>
        <p>{client.label} needs to know your present groups, which a new sign-in confirms.</p>
        <Link class="button primary" to={signInAgain(reply.request, next)}>
          Sign in again
        </Link>
      </>
    );
    return sendDialog(service, reply, { title: 'Sign in again', body });
  }
  const body = (
    <>
      <MayNotUse username={user.username} client={client} />
      {code && (
        <Form to="/device" values={{ user_code: code, decision: 'deny' }}>
          <Link class="button primary" to={path`/login?switch=true&next=${next}`}>
            Use another account
          </Link>
          <button type="submit" class="button">
            Deny the device
          </button>
        </Form>
      )}
    </>
  );
  return sendDialog(service, reply.code(403), { title: 'No access', body });
}
