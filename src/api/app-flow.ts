import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { fieldError, PassmintError } from '../base/errors.js';
import { requireSignedIn } from '../http/access.js';
import { bindBrowser } from '../http/cookies.js';
import { refuseCrossSite } from '../http/cross-site.js';
import { bearerOf } from '../http/input.js';
import { idParams, loginData, NEEDS, optionalText } from '../http/schemas.js';
import type { Routes } from '../http/types.js';
import { beginLogin } from '../login/login.js';
import { refreshPassedToken, revokePassedToken } from '../login/passed-tokens.js';
import { type Principal, principalById } from '../sessions/principal.js';

const urlQuery = z.looseObject({
  provider: optionalText,
  redirect_uri: z.string(),
  code_challenge: z
    .string()
    .regex(/^[\w-]{43}$/, 'must be the SHA-256 hash of the verifier, as base64url.')
    .optional(),
  code_challenge_method: z.literal('S256', 'must be S256.').optional(),
  data: loginData,
});

/** A native app's loopback port is picked at run time (RFC 8252, section 7.3). All else must match exactly. */
const withoutLoopbackPort = (uri: string) => uri.replace(/^(http:\/\/(?:127\.0\.0\.1|\[::1\])):\d+(?=[/?]|$)/, '$1');

export const appFlowRoutes: Routes = (app, service, throttle) => {
  const { checker, config, providers } = service;
  const options = { config: { cors: true }, exposeHeadRoute: false };
  const onlyProvider = providers.fromEnvironment.length === 1 ? providers.fromEnvironment[0]?.id : undefined;

  app.get(
    '/url',
    {
      ...options,
      schema: {
        tags: ['Apps'],
        summary: 'Start a login for an app',
        querystring: urlQuery,
        response: { 200: z.object({ url: z.string(), state: z.string() }) },
      },
    },
    async (request, reply) => {
      const { provider: id = onlyProvider, redirect_uri: redirectUri, code_challenge: challenge, data } = request.query;
      if (!id) throw fieldError('invalid_request', { provider: 'is required.' });
      await throttle.start(request);
      const provider = await providers.require(id);
      if (!provider.app_redirect_uris?.some((uri) => uri === redirectUri || uri === withoutLoopbackPort(redirectUri))) {
        throw fieldError('invalid_request', { redirect_uri: "must be one of the provider's app_redirect_uris." });
      }
      const browser = challenge ? undefined : bindBrowser(config, reply, provider, true);
      return beginLogin(service, provider, { data, app: { redirectUri, challenge } }, browser, request.query);
    },
  );

  async function requireApp(request: FastifyRequest): Promise<Principal> {
    const bearer = bearerOf(request);
    if (bearer === undefined) {
      refuseCrossSite(config, request, 'listed');
      return requireSignedIn(service, request);
    }
    const checked = checker.check(bearer);
    const principal = checked && (await principalById(service, checked.sid, false));
    if (!principal) throw new PassmintError('invalid_token');
    return principal;
  }

  const body = z.object({ token: optionalText, refresh_token: optionalText, access_token: optionalText });
  const schema = { tags: ['Apps'], security: NEEDS.sessionOrToken.slice(0, 2), params: idParams, body };
  const actions = { refresh: refreshPassedToken, revoke: revokePassedToken };
  for (const [name, act] of Object.entries(actions)) {
    app.post(
      `/providers/:id/${name}`,
      {
        ...options,
        schema: { ...schema, summary: `Ask the provider to ${name} one of its own tokens that an app holds` },
      },
      (request) =>
        throttle.attempt(request, async () => {
          const principal = await requireApp(request);
          const token = request.body.refresh_token || request.body.token || request.body.access_token;
          if (!token)
            throw fieldError('invalid_request', { [name === 'refresh' ? 'refresh_token' : 'token']: 'is required.' });
          return (await act(service, request.params.id, principal, token)) ?? { revoked: true };
        }),
    );
  }
};
