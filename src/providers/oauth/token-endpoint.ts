import { PassmintError } from '../../base/errors.js';
import { isObject, type Json } from '../../base/json.js';
import type { Answer } from '../../outbound/client.js';
import { invalidAnswer, jsonOrNothing, misconfigured, objectOf } from './calls.js';
import { type AuthMethod, authMethods, credentials } from './client-auth.js';
import type { Upstream } from './upstream.js';

export type TokenResponse = Json & { access_token: string };

const CLIENT_ERRORS = ['invalid_client', 'unauthorized_client', 'incorrect_client_credentials'];
const GRANT_ERRORS = ['invalid_grant', 'bad_verification_code', 'bad_refresh_token'];

/** Some providers answer with a form, and some report errors under status 200 or as an object. */
function read({ status, text }: Answer): { body?: Json; error?: string; description?: string } {
  const json = jsonOrNothing(text);
  const isForm = /^\w+=\S*$/.test(text.trim());
  const body = isObject(json) ? json : isForm ? Object.fromEntries(new URLSearchParams(text.trim())) : undefined;
  const nested = isObject(body?.error) ? body.error : undefined;
  const error = nested ? (nested.type ?? 'error') : body?.error || (status === 401 ? 'invalid_client' : undefined);
  if (!error) return { body };
  const description = nested?.message ?? body?.error_description;
  return {
    error: typeof error === 'string' ? error : 'error',
    description: typeof description === 'string' ? description : '',
  };
}

/** Posts a form as the client. A refused secret is tried in the other ways that are open, and what works is kept. */
export async function postAsClient(upstream: Upstream, url: string, fields: Record<string, string>) {
  const metadata = await upstream.metadata();
  const tried: AuthMethod[] = [];
  let said = '';
  for (const method of authMethods(upstream, metadata)) {
    const { form, headers } = await credentials(upstream, metadata, method);
    const sent = { ...fields, ...form };
    const answer = await upstream.send(url, {
      method: 'POST',
      headers: { ...headers, 'content-type': 'application/x-www-form-urlencoded' },
      body: new URLSearchParams(sent).toString(),
    });
    const { body, error, description } = read(answer);
    tried.push(method);
    if (error)
      said = redact(`${error}${description ? ` (${description})` : ''}`, {
        ...sent,
        ...headers,
        secret: upstream.provider.client_secret,
      });
    if (error && CLIENT_ERRORS.includes(error)) continue;
    if (answer.status < 500) upstream.workingMethod = method;
    if (!error) return { answer, body };
    throw new PassmintError(GRANT_ERRORS.includes(error) ? 'code_rejected' : 'provider_error', {
      detail: `The provider said ${said}.`,
    });
  }
  throw misconfigured(
    `The provider refused the client with ${said}. Tried: ${tried.join(', ')}. Check the client id and secret.`,
  );
}

/** Providers quote what they were sent in their errors, which end up in the log. */
function redact(text: string, sent: Record<string, string | undefined>): string {
  const secrets = Object.entries(sent).filter(([name]) => !['grant_type', 'redirect_uri', 'client_id'].includes(name));
  const spellings = secrets.flatMap(([, value]) =>
    value ? [value, encodeURIComponent(value), value.replace('Basic ', '')] : [],
  );
  return spellings.reduce((rest, secret) => rest.replaceAll(secret, '…'), text).slice(0, 300);
}

export async function requestTokens(upstream: Upstream, fields: Record<string, string>): Promise<TokenResponse> {
  const { token_url } = await upstream.metadata();
  const { answer, body } = await postAsClient(upstream, token_url, fields);
  const tokens = body && answer.status >= 200 && answer.status < 300 ? body : objectOf(token_url, answer);
  const { access_token } = tokens;
  if (typeof access_token !== 'string' || !/^[\x20-\x7e]+$/.test(access_token))
    throw invalidAnswer(token_url, 'holds no access token');
  return { ...tokens, access_token };
}
