import type { FastifyReply } from 'fastify';
import { PassmintError } from '../../base/errors.js';
import type { Authorization } from '../../clients/authorize.js';
import type { Client } from '../../clients/client.js';
import { logFailure } from '../../http/errors.js';
import { notedFailure } from '../../http/visitor-cookies.js';
import type { Service } from '../../service.js';
import { loginWays } from '../error.js';
import { Explanation, Reference, Ways } from '../failure.js';
import { translatorFor } from '../language.js';
import { sendDialog } from '../layout.js';
import { remedyFor } from '../remedies.js';
import { path, useMessages } from '../ui/context.js';
import { type ClientResponse, ReturnButton } from './return.js';

export const anotherAccount = (requestId: string) => path`/login?client_request=${requestId}&switch=true`;

export const MayNotUse = ({ username, client }: { username: string; client: Client }) => (
  <p>
    {useMessages().rich('no_access.client', {
      user: <strong>{username}</strong>,
      client: <strong>{client.label}</strong>,
    })}
  </p>
);

/** For a user whom the rules refuse, or whose login has failed. It does not name the rule. */
export async function sendRefusal(
  service: Service,
  reply: FastifyReply,
  { id, client }: Required<Authorization>,
  why: { username: string } | PassmintError,
  back: ClientResponse | undefined,
) {
  const t = translatorFor(service, reply.request);
  const error = why instanceof PassmintError ? why : new PassmintError('forbidden');
  const { title, advice, actions } = remedyFor(error);
  const requestId = notedFailure(reply.request, error.code).request_id;
  if (!requestId) logFailure(service, reply.request, error, { client: client.id });
  const body = (
    <>
      {why instanceof PassmintError ? (
        <Explanation error={why} advice={advice} />
      ) : (
        <>
          <MayNotUse username={why.username} client={client} />
          <p class="muted">{t('advice.ask_for_access')}</p>
        </>
      )}
      <Ways ways={await loginWays(service, t, actions, { client_request: id }, path`/oidc/resume?request=${id}`)} />
      {back && <ReturnButton response={back}>{t('action.return_to', { client: client.label })}</ReturnButton>}
      <Reference code={error.code} requestId={requestId ?? reply.request.id} />
    </>
  );
  return sendDialog(service, reply.code(error.status), { title: t(title), body, leavesSite: back?.isFormPost });
}

/** It has no link, since nothing says where the request really came from. */
export function sendRequestError(service: Service, reply: FastifyReply, error: PassmintError) {
  const t = translatorFor(service, reply.request);
  const body = (
    <>
      <Explanation error={error} advice={error.code === 'state_expired' ? undefined : 'advice.back_to_client'} />
      <Reference code={error.code} requestId={reply.request.id} />
    </>
  );
  return sendDialog(service, reply.code(400), { title: t('failure.title.bad_request'), body });
}
