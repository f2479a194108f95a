import type { FastifyReply } from 'fastify';
import type { LogoutRequest } from '../../clients/logout-request.js';
import type { Service } from '../../service.js';
import { sendDialog } from '../layout.js';
import { Form, Submit } from '../ui/form.js';
import { Link } from '../ui/parts.js';

export function sendSignOutQuestion(service: Service, reply: FastifyReply, { client }: LogoutRequest, id: string) {
  const stay = (
    <Link class="button" to="/account">
      Stay signed in
    </Link>
  );
  const body = (
    <Form to="/oidc/logout/confirm" values={{ request: id }}>
      <p>
        {client?.label ?? 'An application'} asks to sign you out. That ends your session in this browser, for other
        applications too.
      </p>
      <Submit also={stay}>Sign out</Submit>
    </Form>
  );
  return sendDialog(service, reply, { title: 'Sign out?', body, leavesSite: true });
}

export function sendSignedOut(service: Service, reply: FastifyReply, { client, returnTo }: LogoutRequest) {
  const body = (
    <>
      <p>Your session in this browser has ended.</p>
      <p class="muted">You may still be signed in at your provider. On a shared computer, sign out there too.</p>
      {returnTo && (
        <a class="button primary" href={returnTo}>
          Return to {client?.label}
        </a>
      )}
    </>
  );
  return sendDialog(service, reply, { title: 'You are signed out', body });
}
