import type { FastifyReply } from 'fastify';
import { PassmintError } from '../../base/errors.js';
import type { Authorization } from '../../clients/authorize.js';
import type { Client } from '../../clients/client.js';
import type { Service } from '../../service.js';
import { sendDialog } from '../layout.js';
import { path } from '../ui/context.js';
import { Link } from '../ui/parts.js';
import { type ClientResponse, ReturnButton } from './return.js';

export const anotherAccount = (requestId: string) => path`/login?client_request=${requestId}&switch=true`;

const Reason = ({ code }: { code: string }) => (
  <p class="hint">
    Reason: <code>{code}</code>
  </p>
);

export const MayNotUse = ({ username, client }: { username: string; client: Client }) => (
  <p>
    You are signed in as <strong>{username}</strong>. This account may not use <strong>{client.label}</strong>.
  </p>
);

/** For a user whom the rules refuse, or whose login has failed. It does not name the rule. */
export function sendRefusal(
  service: Service,
  reply: FastifyReply,
  { id, client }: Required<Authorization>,
  why: { username: string } | PassmintError,
  back: ClientResponse | undefined,
) {
  const status = why instanceof PassmintError ? why.status : 403;
  const body = (
    <>
      {why instanceof PassmintError ? <p>{why.message}</p> : <MayNotUse username={why.username} client={client} />}
      {status === 403 ? (
        <p class="muted">Use another account, or ask the operator of this site for access.</p>
      ) : (
        <Link class="button primary" to={path`/oidc/resume?request=${id}`}>
          Try again
        </Link>
      )}
      <Link class={status === 403 ? 'button primary' : 'button'} to={anotherAccount(id)}>
        Use another account
      </Link>
      {back && <ReturnButton response={back}>Return to {client.label}</ReturnButton>}
      {why instanceof PassmintError && <Reason code={why.code} />}
    </>
  );
  const title = status === 403 ? 'No access' : 'The sign-in did not work';
  return sendDialog(service, reply.code(status), { title, body, leavesSite: back?.isFormPost });
}

/** It has no link, since nothing says where the request really came from. */
export function sendRequestError(service: Service, reply: FastifyReply, { code, message }: PassmintError) {
  const body = (
    <>
      <p>{message}</p>
      {code !== 'state_expired' && (
        <p class="muted">Go back to the application and try again. If it keeps happening, tell whoever runs it.</p>
      )}
      <Reason code={code} />
    </>
  );
  return sendDialog(service, reply.code(400), { title: 'This request cannot be used', body });
}
