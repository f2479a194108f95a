import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import * as value from '../base/values.js';
import { missingField } from '../grants/grant.js';
import { chooseGrant } from '../grants/index.js';
import { refreshByJwt } from '../grants/refresh-by-jwt.js';
import { rotateRefreshToken } from '../grants/refresh-token.js';
import { requireSignedIn } from '../http/access.js';
import { SESSION_COOKIE } from '../http/browser-session.js';
import { loginSecrets, setTokenCookie } from '../http/cookies.js';
import { comesFrom, refuseCrossSite } from '../http/cross-site.js';
import { bearerOf, requestOrigin } from '../http/input.js';
import { NEEDS, optionalText, tokenResponse } from '../http/schemas.js';
import type { Routes } from '../http/types.js';
import { sessionDraft } from '../sessions/principal.js';
import { mintResponse, type TokenAnswer } from '../tokens/mint.js';

const tokenRequest = z.object({
  api_key: optionalText,
  username: z.union([z.literal(''), value.text()], 'must be one line of at most 255 characters.').optional(),
  grant_type: optionalText,
  client_id: optionalText,
  refresh_token: optionalText,
  device_code: optionalText,
  subject_token: optionalText,
  subject_token_type: optionalText,
  requested_token_type: optionalText,
  actor_token: optionalText,
  scope: optionalText,
  audience: optionalText,
  resource: optionalText,
  provider: optionalText,
  code: optionalText,
  state: optionalText,
  code_verifier: optionalText,
  iss: optionalText,
  user: optionalText.describe('The form field that Apple posts at first consent.'),
});

export const tokenRoutes: Routes = (app, service, throttle) => {
  const { config } = service;
  const options = { config: { cors: true }, exposeHeadRoute: false };
  const schema = { tags: ['Tokens'], response: { 200: tokenResponse } };

  async function fromSession(request: FastifyRequest, reply: FastifyReply): Promise<TokenAnswer> {
    const response = await mintResponse(service, sessionDraft(service, await requireSignedIn(service, request)));
    setTokenCookie(service, reply, response.token, response.expires_in);
    return response;
  }

  app.get(
    '/token',
    { ...options, schema: { ...schema, summary: 'Get a JWT for the session cookie', security: NEEDS.session } },
    fromSession,
  );

  app.post(
    '/token',
    {
      ...options,
      schema: { ...schema, summary: "Get a JWT for an API key, an app's login or an OAuth grant", body: tokenRequest },
    },
    (request) => {
      const { body } = request;
      const grant = chooseGrant(body);
      const browser = { loginCookies: loginSecrets(request), isCrossSite: !comesFrom(config, request, 'listed') };
      const issue = () => grant.issue(service, { body, origin: requestOrigin(request), ...browser });
      return grant.guessable ? throttle.guess(request, issue) : throttle.attempt(request, issue);
    },
  );

  app.post(
    '/refresh',
    {
      ...options,
      schema: {
        ...schema,
        summary: 'Get a new JWT for a refresh token, the session cookie or an unexpired JWT',
        body: z.object({ token: optionalText, refresh_token: optionalText }),
      },
    },
    (request, reply) => {
      const { refresh_token } = request.body;
      if (refresh_token) return throttle.attempt(request, () => rotateRefreshToken(service, refresh_token));
      const hasCookie = SESSION_COOKIE in request.cookies;
      const token = request.body.token || (hasCookie ? undefined : bearerOf(request));
      if (token) return throttle.attempt(request, () => refreshByJwt(service, token));
      if (!hasCookie) throw missingField('token, refresh_token or the session cookie');
      refuseCrossSite(config, request, 'listed');
      return fromSession(request, reply);
    },
  );
};
