// An authorization server that is as strict as a description of a real one says. See stand-ins.js for those.
import { createHash, generateKeyPairSync, randomUUID } from 'node:crypto';
import { SignJWT } from 'jose';

const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
const JWK = { ...publicKey.export({ format: 'jwk' }), kid: 'key-1', use: 'sig' };

export const CLIENT = { client_id: 'client-id_1', client_secret: 'secret-of_the.stand-in-0123456789abcdef' };

export const answer = (status, body, headers) => new Response(JSON.stringify(body), { status, headers });

function credentialsOf({ headers, form }) {
  const basic = /^Basic (.+)/.exec(headers.authorization ?? '')?.[1];
  // Not percent-decoded, as on many real servers.
  const [id, secret] = basic ? atob(basic).split(':') : [form.get('client_id'), form.get('client_secret')];
  return { method: basic ? 'basic' : 'post', id, secret };
}

/**
 * Gives handlers by method and URL. The description is read at each request, so a test may change it:
 * - `authorize`, `token`, `revoke`, `keys`, `userinfo`: URLs. `discovery` adds to the document, which is at `issuer`.
 * - `scopes`: all that exist. `auth`: how a secret may be sent. `isClient` replaces that check.
 * - `pkce`: `required` or `breaks`. `nonce: false`: not echoed. `hs256`: signs with the client secret.
 * - `refusesToAuthorize(query)`, `callback` (more parameters), `tokens(grant)`, `tokenAnswer`, `tokenError`.
 * - `claims` and `header` of the ID token, and `keyIssuer`, for whom its key is published.
 * - `profile`, and `api`: handlers that need an access token, and get its `scopes`.
 */
export function standIn(is) {
  const grants = new Map();
  const refuse = (error) => is.tokenError?.(error) ?? answer(error === 'invalid_client' ? 401 : 400, { error });

  async function isClient(request) {
    if (is.isClient) return is.isClient(request);
    const { method, id, secret } = credentialsOf(request);
    return (
      (is.auth ?? ['post', 'basic']).includes(method) && id === CLIENT.client_id && secret === CLIENT.client_secret
    );
  }

  function authorize({ url }) {
    const query = Object.fromEntries(url.searchParams);
    const scopes = query.scope?.split(' ') ?? [];
    const problem =
      (query.client_id !== CLIENT.client_id && 'client_id') ||
      (query.response_type !== 'code' && 'response_type') ||
      scopes.find((scope) => !is.scopes.includes(scope)) ||
      (is.pkce === 'required' && query.code_challenge_method !== 'S256' && 'code_challenge') ||
      is.refusesToAuthorize?.(query, url);
    if (problem) throw new Error(`the provider refuses to authorize: ${problem}`);
    const code = randomUUID();
    grants.set(`code ${code}`, { ...query, scopes });
    const fields = new URLSearchParams({ code, state: query.state, ...is.callback });
    return query.response_mode === 'form_post'
      ? { action: query.redirect_uri, fields: [...fields] }
      : Response.redirect(`${query.redirect_uri}?${fields}`);
  }

  const idToken = ({ nonce }) =>
    new SignJWT({ iss: is.issuer, aud: CLIENT.client_id, ...(is.nonce !== false && { nonce }), ...is.claims })
      .setProtectedHeader(is.hs256 ? { alg: 'HS256' } : { alg: 'RS256', kid: JWK.kid, ...is.header })
      .setIssuedAt()
      .setExpirationTime('10m')
      .sign(is.hs256 ? Buffer.from(CLIENT.client_secret) : privateKey);

  async function token(request) {
    const verifier = request.form.get('code_verifier');
    if (!(await isClient(request)) || (verifier && is.pkce === 'breaks')) return refuse('invalid_client');
    const code = `code ${request.form.get('code')}`;
    const grant = grants.get(code);
    const challenge = verifier ? createHash('sha256').update(verifier).digest('base64url') : undefined;
    const fits = grant?.redirect_uri === request.form.get('redirect_uri') && grant.code_challenge === challenge;
    if (!grants.delete(code) || !fits) return refuse('invalid_grant');

    const access_token = randomUUID();
    grants.set(`Bearer ${access_token}`, grant);
    const body = { access_token, token_type: 'bearer', ...is.tokens?.(grant) };
    if (is.claims && (grant.scopes.includes('openid') || !is.scopes.includes('openid')))
      body.id_token = await idToken(grant);
    return is.tokenAnswer?.(body, request) ?? body;
  }

  const revoke = (accessToken) => grants.delete(`Bearer ${accessToken}`);
  const asUser = (handle) => (request) => {
    const grant = grants.get(request.headers.authorization);
    return grant ? handle({ ...request, scopes: grant.scopes }) : answer(401, { error: 'invalid_token' });
  };

  return {
    isLive: (accessToken) => grants.has(`Bearer ${accessToken}`),
    handlers: () => ({
      [`GET ${is.authorize}`]: authorize,
      [`POST ${is.token}`]: token,
      [`GET ${is.keys}`]: () => (is.hs256 ? {} : { keys: [{ ...JWK, issuer: is.keyIssuer }] }),
      [`GET ${is.userinfo}`]: asUser(() => is.profile),
      [`POST ${is.revoke}`]: async (request) =>
        (await isClient(request)) ? { revoked: revoke(request.form.get('token')) } : refuse('invalid_client'),
      ...(is.discovery && {
        [`GET ${(is.discoveredAt ?? is.issuer).replace(/\/$/, '')}/.well-known/openid-configuration`]: () => ({
          issuer: is.issuer,
          authorization_endpoint: is.authorize,
          token_endpoint: is.token,
          userinfo_endpoint: is.userinfo,
          jwks_uri: is.keys,
          revocation_endpoint: is.revoke,
          id_token_signing_alg_values_supported: [is.hs256 ? 'HS256' : 'RS256'],
          ...is.discovery,
        }),
      }),
      ...Object.fromEntries(Object.entries(is.api ?? {}).map(([route, handle]) => [route, asUser(handle)])),
      ...is.routes?.({ isClient, revoke, asUser }),
    }),
  };
}
