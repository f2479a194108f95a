// How the result of an authorization request reaches the client, or else the user.
import type { FastifyReply } from 'fastify';
import { type ErrorCode, hasCode, type PassmintError } from '../../base/errors.js';
import type { ReturnAddress } from '../../clients/authorization-request.js';
import type { Client } from '../../clients/client.js';
import { withParameters } from '../../clients/redirect-uris.js';
import { logFailure } from '../../http/errors.js';
import { sendRequestError } from '../../pages/oidc/refusal.js';
import { type ClientResponse, sendFormPost } from '../../pages/oidc/return.js';
import type { Service } from '../../service.js';

type Recipient = { client: Client; request: ReturnAddress };

/** The errors that the specifications define for an authorization response. */
const FOR_THE_CLIENT: ErrorCode[] = [
  ...(['invalid_request', 'unauthorized_client', 'access_denied', 'unsupported_response_type'] as const),
  ...(['invalid_scope', 'invalid_target', 'login_required', 'consent_required'] as const),
  ...(['request_not_supported', 'request_uri_not_supported'] as const),
];

/** `iss` tells the client which of its providers this comes from (RFC 9207). */
const responseTo = ({ config }: Service, { request }: Recipient, result: Record<string, string>): ClientResponse => ({
  ...request,
  values: { ...result, state: request.state, iss: config.oidc.issuer },
});

/** Nothing for a dynamic client that no user has approved, or anyone could use Passmint as an open redirect. */
export const errorResponse = (service: Service, to: Recipient, { code, message }: PassmintError) =>
  to.client.dynamic?.approved === false
    ? undefined
    : responseTo(service, to, { error: code, error_description: message });

function send(service: Service, reply: FastifyReply, client: Client, response: ClientResponse) {
  if (response.isFormPost) return sendFormPost(service, reply, client, response);
  // After a form, 303 keeps the browser from posting it again to the client.
  return reply.redirect(
    withParameters(response.redirectUri, response.values),
    reply.request.method === 'GET' ? 302 : 303,
  );
}

export const respond = (service: Service, reply: FastifyReply, to: Recipient, result: { code: string }) =>
  send(service, reply, to.client, responseTo(service, to, result));

/** Sends the client the errors that are meant for it. */
export async function returningErrors(
  service: Service,
  reply: FastifyReply,
  to: Recipient,
  work: () => Promise<FastifyReply>,
) {
  try {
    return await work();
  } catch (error) {
    const response = hasCode(error, ...FOR_THE_CLIENT) && errorResponse(service, to, error);
    if (!response) throw error;
    logFailure(service, reply.request, error, { client: to.client.id });
    return send(service, reply, to.client, response);
  }
}

/** Shows the user the mistakes in a request that cannot be sent back. */
export async function showingErrors(service: Service, reply: FastifyReply, work: () => Promise<FastifyReply>) {
  try {
    return await work();
  } catch (error) {
    if (!hasCode(error, ...FOR_THE_CLIENT, 'invalid_client', 'state_expired')) throw error;
    return sendRequestError(service, reply, logFailure(service, reply.request, error));
  }
}
