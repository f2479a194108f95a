// The one place where a failure becomes a response.

import type { FastifyReply, FastifyRequest } from 'fastify';
import { errorBody, logFailure } from '../http/errors.js';
import { signInUrl } from '../http/return-url.js';
import { sendErrorPage } from '../pages/error.js';
import type { Service } from '../service.js';

export function errorHandler(service: Service) {
  return (cause: unknown, request: FastifyRequest, reply: FastifyReply) => {
    const error = logFailure(service, request, cause);
    const { page } = request.routeOptions.config;
    reply.header('cache-control', 'no-store');
    if (page && error.code === 'unauthenticated' && request.method === 'GET')
      return reply.redirect(signInUrl(service.config, request));

    reply.code(error.status);
    // An OAuth client that gets a challenge reports that, and not the error code (RFC 6749, section 5.2).
    if (error.status === 401 && error.code !== 'invalid_client' && !reply.hasHeader('www-authenticate'))
      reply.header('www-authenticate', 'Bearer');
    if (error.status === 429 || error.status === 503) reply.header('retry-after', error.status === 429 ? '60' : '5');
    if (page && request.headers.accept?.includes('text/html')) return sendErrorPage(service, reply, error);
    const login_url = error.code === 'unauthenticated' ? `${service.config.publicUrl}/login` : undefined;
    return reply.type('application/json').send({ ...errorBody(error), login_url });
  };
}
