import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { PassmintError } from '../base/errors.js';
import { tokenCookie } from '../http/cookies.js';
import { errorBody } from '../http/errors.js';
import { bearerOf } from '../http/input.js';
import { errorResponse, NEEDS, optionalText, tokenField } from '../http/schemas.js';
import type { App } from '../http/types.js';
import type { Service } from '../service.js';
import { prepareResponse, sendPrepared } from './prepared-response.js';

const refusal = (error: PassmintError) => JSON.stringify({ valid: false, ...errorBody(error) });
const MISSING = refusal(new PassmintError('invalid_request', { message: 'token: is required.' }));
const INVALID = refusal(new PassmintError('invalid_token'));
const HEADERS = { 'content-type': 'application/json; charset=utf-8', 'cache-control': 'no-store' };

const response = {
  200: z.object({ valid: z.literal(true), claims: z.record(z.string(), z.unknown()) }),
  401: errorResponse,
};

export function verifyRoutes(app: App, service: Service): void {
  const { checker } = service;

  function respond(reply: FastifyReply, token: string | undefined): void {
    const checked = token ? checker.check(token) : undefined;
    if (checked) {
      checked.responses.verify ??= prepareResponse(HEADERS, JSON.stringify({ valid: true, claims: checked.claims }));
      sendPrepared(reply, checked.responses.verify);
    } else if (token) reply.code(401).headers(HEADERS).header('www-authenticate', 'Bearer').send(INVALID);
    else reply.code(400).headers(HEADERS).send(MISSING);
  }

  app.post(
    '/verify',
    {
      config: { cors: true },
      schema: { tags: ['Tokens'], summary: 'Check a token', body: z.object({ token: optionalText }), response },
    },
    (request, reply) => respond(reply, request.body.token || bearerOf(request)),
  );

  app.get(
    '/verify',
    {
      config: { cors: true },
      schema: {
        tags: ['Tokens'],
        summary: 'Check the Bearer token or the JWT cookie',
        security: NEEDS.token,
        response,
      },
    },
    (request, reply) => respond(reply, bearerOf(request) ?? tokenCookie(service, request)),
  );

  app.post(
    '/introspect',
    { config: { cors: true }, schema: { tags: ['Tokens'], summary: 'Introspect a JWT (RFC 7662)', body: tokenField } },
    (request, reply) => {
      const claims = checker.check(request.body.token)?.claims;
      reply.header('cache-control', 'no-store');
      return claims ? { ...claims, active: true, token_type: 'Bearer' } : { active: false };
    },
  );
}
