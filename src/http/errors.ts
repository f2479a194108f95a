// How a failure is told to the caller and to the operator.
import type { FastifyRequest } from 'fastify';
import { PassmintError } from '../base/errors.js';
import type { Service } from '../service.js';

/** The libraries' own messages may quote the request, so they are replaced. */
function toPassmintError(error: unknown): PassmintError {
  if (error instanceof PassmintError) return error;
  const { statusCode = 500 } = (error ?? {}) as { statusCode?: number };
  if (statusCode === 413) return new PassmintError('body_too_large');
  if (statusCode === 415) return new PassmintError('unsupported_media_type');
  if (statusCode >= 400 && statusCode < 500) return new PassmintError('invalid_request', { status: statusCode });
  return new PassmintError('server_error');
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
  // An error page shows the request id, so the log must have a line to find by it.
  const isShown = request.routeOptions.config.page && error.code !== 'unauthenticated';
  if (error.code === 'server_error') log.error({ ...entry, err: cause }, 'request failed');
  else log[error.detail ? 'warn' : isShown ? 'info' : 'debug'](entry, 'request refused');
  return error;
}
