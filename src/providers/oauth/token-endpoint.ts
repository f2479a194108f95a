// The requests that are made as the client: for tokens, and to revoke them.
import { hasCode, PassmintError } from '../../base/errors.js';
import { isObject, type Json } from '../../base/json.js';
import type { Answer, Call } from '../../outbound/client.js';
import { overlayQuery } from '../../outbound/urls.js';
import { invalidAnswer, jsonOrNothing, misconfigured, objectOf, statusError } from './calls.js';
import { authMethods, clientAuth } from './client-auth.js';
import type { Exchange, LibraryCall } from './library.js';
import { idTokenOf, normaliseIdToken, refuseIdToken } from './provider-tokens.js';
import { callLibrary, type Upstream } from './upstream.js';

export type TokenResponse = Json & { access_token: string };
type Login = { redirectUri: string; expectedNonce?: string };
type Normalise = (answer: Answer, body?: Json) => Json;

const CLIENT_ERRORS = ['invalid_client', 'unauthorized_client', 'incorrect_client_credentials'];
const GRANT_ERRORS = ['invalid_grant', 'bad_verification_code', 'bad_refresh_token'];

/** Some providers answer with a form, and some report errors under status 200 or as an object. */
function read({ status, text }: Answer): { body?: Json; error?: string; description?: unknown } {
  const json = jsonOrNothing(text);
  const isForm = /^\w+=\S*$/.test(text.trim());
  const body = isObject(json) ? json : isForm ? Object.fromEntries(new URLSearchParams(text.trim())) : undefined;
  const nested = isObject(body?.error) ? body.error : undefined;
  const error = nested ? (nested.type ?? 'error') : body?.error || (status === 401 ? 'invalid_client' : undefined);
  if (!error) return { body };
  return {
    error: typeof error === 'string' ? error : 'error',
    description: nested?.message ?? body?.error_description,
  };
}

/** Providers quote what they were sent in their errors, which end up in the log. */
function redact(text: string, { body, headers }: Call, secret = ''): string {
  const fields = [...new URLSearchParams(body)].filter(([name]) => !/^(grant_type|redirect_uri|client_id)$/.test(name));
  const secrets = [secret, headers?.authorization?.replace('Basic ', '') ?? '', ...fields.map(([, value]) => value)];
  const spellings = secrets.filter(Boolean).flatMap((value) => [value, encodeURIComponent(value)]);
  return spellings.reduce((rest, spelling) => rest.replaceAll(spelling, '…'), text).slice(0, 300);
}

/** A refused client is tried in the other ways that are open, and the way that works is kept. */
async function asClient(upstream: Upstream, request: LibraryCall, normalise: Normalise, login?: Login) {
  const { provider, workingMethod } = upstream;
  const { issuer, token_url, authMethods: advertised } = await upstream.metadata();
  const methods = authMethods(provider, advertised);
  methods.sort((one, other) => Number(other === workingMethod) - Number(one === workingMethod));
  for (const method of methods) {
    const exchange: Exchange = async (url, call) => {
      // The library rebuilds the redirect URI without its query, and the provider compares it exactly.
      if (login) call.body = String(overlayQuery(call.body, `redirect_uri=${encodeURIComponent(login.redirectUri)}`));
      const answer = await upstream.send(url, call);
      const { body, error = '', description } = read(answer);
      const words = description && typeof description === 'string' ? `${error} (${description})` : error;
      const said = redact(words, call, provider.client_secret);
      if (CLIENT_ERRORS.includes(error)) {
        const tried = `Tried: ${methods.join(', ')}. Check the client id and secret.`;
        throw misconfigured(`The provider refused the client with ${said}. ${tried}`);
      }
      if (answer.status < 500) upstream.workingMethod = method;
      if (!error) return normalise(answer, body);
      const code = GRANT_ERRORS.includes(error) ? 'code_rejected' : 'provider_error';
      throw new PassmintError(code, { detail: `The provider said ${said}.` });
    };
    const auth = await clientAuth(provider, method, (!provider.quirks.assertsToTokenUrl && issuer) || token_url);
    try {
      return await callLibrary(upstream, request, exchange, auth);
    } catch (error) {
      if (method === methods.at(-1) || !hasCode(error, 'provider_misconfigured')) throw error;
    }
  }
}

/** The provider's response to a grant. The library checks the ID token's claims, and `fetchProfile` its signature. */
export async function requestTokens(upstream: Upstream, grant: LibraryCall, login?: Login): Promise<TokenResponse> {
  const metadata = await upstream.metadata();
  let tokens = {} as TokenResponse;
  let idToken: string | undefined;
  const normalise: Normalise = (answer, body) => {
    const received = body && answer.status < 300 ? body : objectOf(metadata.token_url, answer);
    const { access_token } = received;
    if (typeof access_token !== 'string' || !/^[\x20-\x7e]+$/.test(access_token))
      throw invalidAnswer(metadata.token_url, 'holds no access token');
    tokens = { ...received, access_token };
    idToken = idTokenOf(metadata, tokens);
    const id_token = idToken && normaliseIdToken(upstream.provider, metadata, idToken, login?.expectedNonce);
    // The library refuses other token types, and nulls or lists in the optional fields. A login depends on none of them.
    return { access_token, id_token, token_type: 'bearer' };
  };
  await asClient(upstream, grant, normalise, login).catch((error) => {
    if (idToken) refuseIdToken(error);
    // The library wants an ID token whenever a nonce was sent, but only an OpenID provider owes one.
    if (!tokens.access_token) throw error;
  });
  return tokens;
}

export const refreshAtProvider = (upstream: Upstream, token: string): Promise<TokenResponse> =>
  requestTokens(upstream, (library, config) => library.refreshTokenGrant(config, token));

export async function revokeAtProvider(upstream: Upstream, token: string): Promise<void> {
  const { provider } = upstream;
  const { revocation_url } = await upstream.metadata();
  const special = revocation_url ? undefined : provider.quirks.revocation?.(token, provider);
  const url = revocation_url ?? special?.url;
  if (!url) throw new PassmintError('invalid_request', { message: 'This provider cannot revoke tokens.' });
  const confirm = (answer: Answer) => {
    if (answer.status >= 300) throw statusError(url, answer);
    return {};
  };
  if (special) confirm(await upstream.send(url, special));
  else await asClient(upstream, (library, config) => library.tokenRevocation(config, token), confirm);
}
