import { z } from 'zod';
import { PassmintError } from '../base/errors.js';
import { parseJson } from '../base/json.js';
import { tokenCookie } from '../http/cookies.js';
import { errorBody } from '../http/errors.js';
import { bearerOf } from '../http/input.js';
import { errorResponse, NEEDS, optionalText, tokenField } from '../http/schemas.js';
import type { App, RequestHead } from '../http/types.js';
import type { Service } from '../service.js';
import { carryOut, type Decision, handedOver } from './decision.js';
import { prepareResponse } from './prepared-response.js';

const refusal = (error: PassmintError) => JSON.stringify({ valid: false, ...errorBody(error) });
const MISSING = refusal(new PassmintError('invalid_request', { message: 'token: is required.' }));
const INVALID = refusal(new PassmintError('invalid_token'));
const HEADERS = { 'content-type': 'application/json; charset=utf-8', 'cache-control': 'no-store' };

const body = z.object({ token: optionalText });
const response = {
  200: z.object({ valid: z.literal(true), claims: z.record(z.string(), z.unknown()) }),
  401: errorResponse,
};

/** Nothing for a malformed body, which is left to the usual parser and its messages. */
function bodyIn(text: string): z.output<typeof body> | undefined {
  try {
    return body.parse(parseJson(text));
  } catch {
    return undefined;
  }
}

export function verifyRoutes(app: App, service: Service): void {
  const { checker } = service;

  function decide(token: string | undefined): Decision {
    if (!token) return (reply) => void reply.code(400).headers(HEADERS).send(MISSING);
    const checked = checker.check(token);
    if (!checked)
      return (reply) => void reply.code(401).headers(HEADERS).header('www-authenticate', 'Bearer').send(INVALID);
    checked.responses.verify ??= prepareResponse(HEADERS, JSON.stringify({ valid: true, claims: checked.claims }));
    return checked.responses.verify;
  }
  const decideGet = (request: RequestHead) => decide(bearerOf(request) ?? tokenCookie(service, request));
  const decidePost = (request: RequestHead, { token }: z.output<typeof body>) => decide(token || bearerOf(request));

  // A request with an origin needs the CORS hook.
  const decideByHead = (request: RequestHead) => (request.headers.origin ? undefined : decideGet(request));
  function decideByBody(request: RequestHead, text: string): Decision | undefined {
    const input = request.headers.origin ? undefined : bodyIn(text);
    return input && decidePost(request, input);
  }

  app.post(
    '/verify',
    {
      config: { cors: true, decideByBody },
      schema: { tags: ['Tokens'], summary: 'Check a token', body, response },
    },
    (request, reply) => carryOut(reply, handedOver.get(request.raw) ?? decidePost(request, request.body)),
  );

  app.get(
    '/verify',
    {
      config: { cors: true, decideByHead },
      schema: {
        tags: ['Tokens'],
        summary: 'Check the Bearer token or the JWT cookie',
        security: NEEDS.token,
        response,
      },
    },
    (request, reply) => carryOut(reply, handedOver.get(request.raw) ?? decideGet(request)),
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
