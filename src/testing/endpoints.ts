import { LRUCache } from 'lru-cache';
import type { Json } from '../base/json.js';
import { digest, randomSecret } from '../base/random.js';
import { toSeconds } from '../base/time.js';
import { isWebUrl } from '../base/values.js';
import type { Behaviour, Endpoint, MockUser } from './behaviour.js';
import type { Signer } from './signer.js';
import { userPicker } from './user-picker.js';

export interface MockRequest {
  endpoint: Endpoint;
  url: URL;
  form: URLSearchParams;
  headers: Record<string, string | string[] | undefined>;
}

export interface MockResponse {
  status?: number;
  headers?: Record<string, string>;
  body?: unknown;
}

export const PATHS: Record<Endpoint, string> = {
  discovery: '/.well-known/openid-configuration',
  jwks: '/jwks',
  authorize: '/authorize',
  token: '/token',
  userinfo: '/userinfo',
  revoke: '/revoke',
  logout: '/logout',
};

export type MockState = Behaviour & { issuer: string; clientId: string; clientSecret: string; signer: Signer };

const SECRET_METHODS = ['client_secret_basic', 'client_secret_post'];

const refusal = (status: number, error: string): MockResponse => ({ status, body: { error } });
const redirect = (location: string): MockResponse => ({ status: 302, headers: { location } });

/** A small OpenID provider that holds its client to the rules: exact redirect URI, PKCE, and codes that work once. */
export function createEndpoints(
  mock: MockState,
): Record<Endpoint, (request: MockRequest) => MockResponse | Promise<MockResponse>> {
  const codes = new LRUCache<string, { user: MockUser; asked: URLSearchParams }>({ max: 10_000 });
  const tokens = new LRUCache<string, MockUser>({ max: 10_000 });

  function isClient({ headers, form }: MockRequest): boolean {
    const basic = /^Basic (.+)$/.exec(String(headers.authorization))?.[1];
    const method = basic ? 'client_secret_basic' : form.has('client_secret') ? 'client_secret_post' : 'none';
    const [id, secret] = basic
      ? atob(basic).split(':').map(decodeURIComponent)
      : [form.get('client_id'), form.get('client_secret')];
    return (
      (mock.authMethods ?? SECRET_METHODS).includes(method) &&
      id === mock.clientId &&
      (method === 'none' || secret === mock.clientSecret)
    );
  }

  async function issue(user: MockUser, asked?: URLSearchParams): Promise<MockResponse> {
    const [access_token, refresh_token] = [randomSecret(), randomSecret()];
    tokens.set(access_token, user).set(`refresh ${refresh_token}`, user);
    const body: Json = { access_token, refresh_token, token_type: 'Bearer', expires_in: 3600 };
    if (asked?.get('scope')?.split(' ').includes('openid')) {
      const iat = toSeconds(Date.now());
      const claims = {
        ...user,
        iss: mock.issuer,
        aud: mock.clientId,
        iat,
        exp: iat + 600,
        nonce: asked.get('nonce') ?? undefined,
      };
      body.id_token = await mock.signer.sign(mock.idTokenClaims?.(claims) ?? claims);
    }
    return { body: (await mock.tokenResponse?.(body, user)) ?? body };
  }

  return {
    discovery() {
      const { issuer } = mock;
      const document = {
        issuer,
        authorization_endpoint: issuer + PATHS.authorize,
        token_endpoint: issuer + PATHS.token,
        userinfo_endpoint: issuer + PATHS.userinfo,
        jwks_uri: issuer + PATHS.jwks,
        revocation_endpoint: issuer + PATHS.revoke,
        end_session_endpoint: issuer + PATHS.logout,
        scopes_supported: ['openid', 'profile', 'email'],
        response_types_supported: ['code'],
        subject_types_supported: ['public'],
        id_token_signing_alg_values_supported: ['RS256'],
        code_challenge_methods_supported: ['S256'],
        token_endpoint_auth_methods_supported: mock.authMethods ?? SECRET_METHODS,
      };
      return { body: mock.discovery?.(document) ?? document };
    },

    jwks: () => ({ body: { keys: [mock.signer.jwk] } }),

    authorize({ url }) {
      const asked = url.searchParams;
      const target = URL.parse(asked.get('redirect_uri') ?? '');
      if (!target || asked.get('client_id') !== mock.clientId || asked.get('response_type') !== 'code')
        return refusal(400, 'invalid_request');
      const error = mock.refuse ?? (asked.has('cancel') ? 'access_denied' : undefined);
      if (mock.interactive && !error && !asked.has('picked'))
        return { headers: { 'content-type': 'text/html' }, body: userPicker(url, mock.users) };

      const hint = asked.get('picked') ?? asked.get('login_hint');
      const user = mock.users.find(({ sub, email }) => sub === hint || email === hint) ?? mock.users[0];
      const code = user && !error ? randomSecret() : undefined;
      if (user && code) codes.set(code, { user, asked });
      const parameters = {
        code,
        error: code ? undefined : (error ?? 'access_denied'),
        state: asked.get('state'),
        iss: mock.issuer,
      };
      for (const [name, value] of Object.entries(mock.callback?.(parameters) ?? parameters)) {
        if (value != null) target.searchParams.set(name, String(value));
      }
      return redirect(target.href);
    },

    token(request) {
      const { form } = request;
      if (!isClient(request)) return refusal(401, 'invalid_client');
      if (form.get('grant_type') === 'refresh_token') {
        const user = tokens.get(`refresh ${form.get('refresh_token')}`);
        return user ? issue(user) : refusal(400, 'invalid_grant');
      }
      const code = form.get('code') ?? '';
      const grant = codes.get(code);
      codes.delete(code);
      const verifier = form.get('code_verifier');
      const fits =
        grant?.asked.get('redirect_uri') === form.get('redirect_uri') &&
        grant.asked.get('code_challenge') === (verifier && digest(verifier));
      return fits ? issue(grant.user, grant.asked) : refusal(400, 'invalid_grant');
    },

    userinfo({ headers }) {
      const user = tokens.get(String(headers.authorization).replace('Bearer ', ''));
      return user ? { body: mock.userinfo?.(user) ?? user } : refusal(401, 'invalid_token');
    },

    revoke(request) {
      if (!isClient(request)) return refusal(401, 'invalid_client');
      for (const prefix of ['', 'refresh ']) tokens.delete(prefix + request.form.get('token'));
      return { body: {} };
    },

    logout({ url }) {
      const back = url.searchParams.get('post_logout_redirect_uri') ?? '';
      return isWebUrl(back) ? redirect(new URL(back).href) : { body: 'Signed out.' };
    },
  };
}
