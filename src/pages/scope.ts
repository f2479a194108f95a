// What all pages behind a sign-in share.

import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { hasCode, PassmintError } from '../base/errors.js';
import { guardScope } from '../http/access.js';
import { refuseCrossSite } from '../http/cross-site.js';
import { jsonStream } from '../http/json-stream.js';
import { NEEDS, singleText } from '../http/schemas.js';
import type { App } from '../http/types.js';
import type { Service } from '../service.js';
import { ownReferrer, sendErrorPage } from './error.js';

/** Any form. Its fields are checked by the handler, so that a refusal can show the form again. */
export const formBody = z.record(z.string(), singleText);

/** The form of a button that acts on one row. */
export const idBody = z.object({ id: z.string().min(1, 'is required.') });

/**
 * Closes every route of this scope to whoever `identify` refuses, and its forms to other sites.
 * Gives the function that tells who made a request.
 */
export function guardPages<Visitor>(
  app: App,
  service: Service,
  identify: (service: Service, request: FastifyRequest) => Promise<Visitor>,
): (request: FastifyRequest) => Visitor {
  const { config } = service;
  const visitors = new WeakMap<FastifyRequest, Visitor>();
  app.addHook('onRoute', (route) => {
    route.config = { ...route.config, page: true };
    route.schema = { ...route.schema, tags: ['Pages'], security: NEEDS.session };
  });
  guardScope(app, async (request, reply) => {
    if (request.method !== 'GET' && request.method !== 'HEAD') refuseCrossSite(config, request, 'own');
    try {
      visitors.set(request, await identify(service, request));
    } catch (error) {
      // After a form, the CSP would block a redirect to the provider. And who just ended their session wants no new one.
      const followsForm = request.url.includes('?') && ownReferrer(config, request);
      if (!followsForm || !hasCode(error, 'unauthenticated')) throw error;
      return sendErrorPage(service, reply.code(error.status), error);
    }
  });
  return (request) => {
    const visitor = visitors.get(request);
    if (!visitor) throw new PassmintError('unauthenticated');
    return visitor;
  };
}

/** Does what a form asks. If it is refused for something that the visitor can correct, `showAgain` responds instead. */
export async function submit(
  act: () => Promise<FastifyReply>,
  showAgain: (error: PassmintError) => Promise<FastifyReply>,
): Promise<FastifyReply> {
  try {
    return await act();
  } catch (error) {
    const hasFields = error instanceof PassmintError && error.fields;
    if (hasFields || hasCode(error, 'conflict', 'rebind_required', 'invalid_user_code')) return showAgain(error);
    throw error;
  }
}

export const sendDownload = (reply: FastifyReply, name: string, data: object) =>
  reply
    .type('application/json; charset=utf-8')
    .header('content-disposition', `attachment; filename="${name}"`)
    .send(jsonStream(data));
