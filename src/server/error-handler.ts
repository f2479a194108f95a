// The one place where a failure becomes an answer and a log line.
import type { FastifyReply, FastifyRequest } from 'fastify';
import { PassmintError } from '../base/errors.js';
import { signInUrl } from '../http/return-url.js';
import { sendErrorPage } from '../pages/error.js';
import type { Service } from '../service.js';

/** The libraries' own messages may quote the request, so they are replaced. */
function toPassmintError(error: unknown): PassmintError {
  if (error instanceof PassmintError) return error;
  const { statusCode = 500, code = '' } = (error ?? {}) as { statusCode?: number; code?: string };
  if (statusCode === 413) return new PassmintError('body_too_large');
  if (statusCode === 415) return new PassmintError('unsupported_media_type');
  if (statusCode >= 400 && statusCode < 500) return new PassmintError('invalid_request', { status: statusCode });
  return /^SQLITE_(BUSY|FULL|IOERR|READONLY)/.test(code)
    ? new PassmintError('store_unavailable', { detail: code })
    : new PassmintError('server_error');
}

export const errorBody = ({ code, message, fields }: PassmintError) => ({
  error: code,
  error_description: message,
  fields,
});

/** Tells the operator what the caller is not told. */
export function logFailure(
  { log }: Service,
  request: FastifyRequest,
  cause: unknown,
  context: object = {},
): PassmintError {
  const error = toPassmintError(cause);
  const entry = { request_id: request.id, ...context, reason: error.code, detail: error.detail };
  if (error.code === 'server_error') log.error({ ...entry, err: cause }, 'request failed');
  // An outage of the database is logged once, where it is noticed.
  else log[error.detail && error.code !== 'store_unavailable' ? 'warn' : 'debug'](entry, 'request refused');
  return error;
}

export function errorHandler(service: Service) {
  return (cause: unknown, request: FastifyRequest, reply: FastifyReply) => {
    const error = logFailure(service, request, cause);
    const { page } = request.routeOptions.config;
    reply.header('cache-control', 'no-store');
    if (page && error.code === 'unauthenticated' && request.method === 'GET')
      return reply.redirect(signInUrl(service.config, request));

    reply.code(error.status);
    if (error.status === 401) reply.header('www-authenticate', 'Bearer');
    if (error.status === 429 || error.status === 503) reply.header('retry-after', error.status === 429 ? '60' : '5');
    if (page && request.headers.accept?.includes('text/html')) return sendErrorPage(service, reply, error);
    const login_url = error.code === 'unauthenticated' ? `${service.config.publicUrl}/login` : undefined;
    return reply.type('application/json').send({ ...errorBody(error), login_url });
  };
}
