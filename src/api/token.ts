import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { hasCode, PassmintError } from '../base/errors.js';
import * as value from '../base/values.js';
import { finishAppLogin } from '../grants/app-flow.js';
import { pollDeviceGrant } from '../grants/device-code.js';
import { refreshByJwt, rotateRefreshToken } from '../grants/refresh-token.js';
import { redeemSharedKey } from '../grants/shared-key.js';
import { exchangeToken } from '../grants/token-exchange.js';
import { requireSignedIn } from '../http/access.js';
import { SESSION_COOKIE } from '../http/browser-session.js';
import { loginSecrets, setTokenCookie } from '../http/cookies.js';
import { refuseCrossSite } from '../http/cross-site.js';
import { bearerOf, clientOf } from '../http/input.js';
import { NEEDS, optionalText, tokenAnswer } from '../http/schemas.js';
import type { Routes } from '../http/types.js';
import { takeLogin } from '../login/pending-logins.js';
import { isPersonalKey, redeemPersonalKey } from '../manage/api-keys.js';
import type { Service } from '../service.js';
import { sessionDraft } from '../sessions/principal.js';
import { mintAnswer, type TokenAnswer } from '../tokens/mint.js';

export const GRANT_TYPES = {
  refresh: 'refresh_token',
  device: 'urn:ietf:params:oauth:grant-type:device_code',
  exchange: 'urn:ietf:params:oauth:grant-type:token-exchange',
} as const;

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
  audience: optionalText,
  resource: optionalText,
  provider: optionalText,
  code: optionalText,
  state: optionalText,
  code_verifier: optionalText,
  iss: optionalText,
  user: optionalText.describe('The form field that Apple posts at first consent.'),
});
type TokenRequest = z.output<typeof tokenRequest>;

const missing = (names: string) => new PassmintError('invalid_request', { message: `${names}: is required.` });

async function oauthGrant(service: Service, body: TokenRequest): Promise<TokenAnswer> {
  if (body.grant_type === GRANT_TYPES.device) return pollDeviceGrant(service, body.device_code, body.client_id);
  if (body.grant_type === GRANT_TYPES.exchange) return exchangeToken(service, body);
  if (body.grant_type !== GRANT_TYPES.refresh) throw new PassmintError('unsupported_grant_type');
  if (!body.refresh_token) throw missing('refresh_token');
  return rotateRefreshToken(service, body.refresh_token, body.client_id).catch((error) => {
    throw hasCode(error, 'invalid_token') ? new PassmintError('invalid_grant', { detail: error.detail }) : error;
  });
}

async function appLogin(
  service: Service,
  request: FastifyRequest,
  { provider, code, state, code_verifier, iss, user }: TokenRequest,
) {
  if (!provider || !code || !state) throw missing(provider ? (code ? 'state' : 'code') : 'provider');
  // Without a verifier the cookie is the only proof.
  if (!code_verifier) refuseCrossSite(service.config, request, 'listed');
  const pending = await takeLogin(service, {
    state,
    provider,
    cookies: loginSecrets(request),
    app: { verifier: code_verifier || undefined },
  });
  const callback = new URLSearchParams({ code, state, ...(iss && { iss }), ...(user && { user }) });
  return finishAppLogin(service, pending, callback, clientOf(request));
}

export const tokenRoutes: Routes = (app, service, throttle) => {
  const { config } = service;
  const options = { config: { cors: true }, exposeHeadRoute: false };
  const schema = { tags: ['Tokens'], response: { 200: tokenAnswer } };

  async function fromSession(request: FastifyRequest, reply: FastifyReply): Promise<TokenAnswer> {
    const answer = await mintAnswer(service, sessionDraft(service, await requireSignedIn(service, request)));
    setTokenCookie(service, reply, answer.token, answer.expires_in);
    return answer;
  }

  app.get(
    '/token',
    { ...options, schema: { ...schema, summary: 'A token for the session cookie', security: NEEDS.session } },
    fromSession,
  );

  app.post(
    '/token',
    {
      ...options,
      schema: { ...schema, summary: 'A token for an API key, an app login or an OAuth grant', body: tokenRequest },
    },
    (request) => {
      const { body } = request;
      const { api_key: key, grant_type } = body;
      const isAppLogin = grant_type
        ? grant_type === 'authorization_code' && body.state
        : !key && (body.code || body.state);
      if (isAppLogin) return throttle.attempt(request, () => appLogin(service, request, body));
      if (grant_type) return throttle.attempt(request, () => oauthGrant(service, body));
      if (!key) throw missing('api_key or grant_type');
      if (isPersonalKey(key)) return throttle.attempt(request, () => redeemPersonalKey(service, key));
      return throttle.guess(request, () => redeemSharedKey(service, key, body.username));
    },
  );

  app.post(
    '/refresh',
    {
      ...options,
      schema: {
        ...schema,
        summary: 'A new token for a JWT, a refresh token or the session cookie',
        body: z.object({ token: optionalText, refresh_token: optionalText }),
      },
    },
    (request, reply) => {
      const { refresh_token } = request.body;
      if (refresh_token) return throttle.attempt(request, () => rotateRefreshToken(service, refresh_token));
      const hasCookie = SESSION_COOKIE in request.cookies;
      const token = request.body.token || (hasCookie ? undefined : bearerOf(request));
      if (token) return throttle.attempt(request, () => refreshByJwt(service, token));
      if (!hasCookie) throw missing('token, refresh_token or the session cookie');
      refuseCrossSite(config, request, 'listed');
      return fromSession(request, reply);
    },
  );
};
