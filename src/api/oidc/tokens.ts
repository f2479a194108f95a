// The routes that clients call themselves. They read no cookie.
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { PassmintError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import { LIMITS } from '../../base/limits.js';
import { authenticateClient } from '../../clients/lookup.js';
import { badParameter, requiredText, textOf } from '../../clients/parameters.js';
import { userinfo } from '../../clients/userinfo.js';
import { startClientDevice } from '../../grants/oidc/device-code.js';
import { issueClientTokens } from '../../grants/oidc/index.js';
import { bearerOf, requestOrigin } from '../../http/input.js';
import type { App, Routes } from '../../http/types.js';
import { revokeAsClient } from '../../manage/client-grants.js';
import { basicOf, clientCredentialsOf } from './client-credentials.js';
import { allowAnyOrigin, onlyWhenActive, parameters } from './scope.js';

const CLIENT = ['client_id', 'client_secret'];

const tokensResponse = z.object({
  access_token: z.string(),
  token_type: z.literal('Bearer'),
  expires_in: z.number(),
  scope: z.string(),
  id_token: z.string().optional(),
  refresh_token: z.string().optional(),
});

/** Says how to authenticate, as RFC 6749, section 5.2, and RFC 6750, section 3, ask. */
function addChallenges(app: App): void {
  app.addHook('onError', (request, reply, error, done) => {
    if (!(error instanceof PassmintError)) return done();
    if (error.code === 'invalid_token') reply.header('www-authenticate', 'Bearer error="invalid_token"');
    if (error.code === 'invalid_client' && basicOf(request) !== undefined)
      reply.header('www-authenticate', 'Basic realm="oidc", error="invalid_client"');
    done();
  });
}

export const oidcTokenRoutes: Routes = (root, service, throttle) => {
  const clientOf = (request: FastifyRequest, body: Json) =>
    throttle.attempt(request, () => authenticateClient(service, clientCredentialsOf(request, body)));

  function readUserinfo(request: FastifyRequest, body: Json) {
    const [inHeader, inBody] = [bearerOf(request), textOf(body, 'access_token', LIMITS.headerBytes)];
    if (inHeader && inBody) throw badParameter('access_token', 'must not be sent beside an Authorization header.');
    const token = inHeader || inBody;
    if (!token) throw new PassmintError('invalid_credentials', { message: 'Send an access token as a Bearer token.' });
    return userinfo(service, token);
  }

  root.register(async (app: App) => {
    onlyWhenActive(app, service);
    allowAnyOrigin(app);
    addChallenges(app);

    const grantFields = ['grant_type', 'code', 'redirect_uri', 'code_verifier', 'refresh_token', 'device_code'];
    const tokenSchema = {
      summary: "Exchange a code, a refresh token, a device code or the client's secret for tokens",
      body: parameters(...grantFields, 'scope', 'resource', ...CLIENT),
      response: { 200: tokensResponse },
    };
    app.post('/oidc/token', { schema: tokenSchema }, async (request, reply) => {
      const client = await clientOf(request, request.body);
      reply.header('pragma', 'no-cache');
      return throttle.attempt(request, () => issueClientTokens(service, client, request.body));
    });

    const deviceSchema = {
      summary: 'Start the device flow (RFC 8628)',
      body: parameters('scope', 'resource', ...CLIENT),
    };
    app.post('/oidc/device', { schema: deviceSchema }, async (request) => {
      await throttle.start(request);
      return startClientDevice(service, await clientOf(request, request.body), request.body, requestOrigin(request));
    });

    const revokeSchema = {
      summary: "Revoke one of the client's tokens (RFC 7009)",
      body: parameters('token', ...CLIENT),
    };
    app.post('/oidc/revoke', { schema: revokeSchema }, async (request) => {
      const client = await clientOf(request, request.body);
      await revokeAsClient(service, client, requiredText(request.body, 'token', LIMITS.bodyBytes));
      return {};
    });

    const summary = "Get the claims of an access token's user";
    app.get('/oidc/userinfo', { schema: { summary } }, (request) => readUserinfo(request, {}));
    app.post('/oidc/userinfo', { schema: { summary, body: parameters('access_token') } }, (request) =>
      readUserinfo(request, request.body),
    );
  });
};
