// Finds out whether a provider accepts the client, with no user: a made-up code is refused, but how it is refused tells.
import { describeError } from '../../base/errors.js';
import { randomSecret } from '../../base/random.js';
import type { Send } from './calls.js';
import { blamesClient, namesCredentials, type Refusal, RefusalError, refusalOf } from './refusals.js';
import { requestTokens } from './token-endpoint.js';
import type { Upstream } from './upstream.js';

export interface Verdict {
  /** Undefined if the provider's responses show nothing either way. */
  accepted?: boolean;
  detail: string;
}

/** Gives the error of a made-up grant, and the refusal of each way of authenticating that was tried. */
async function attempt(upstream: Upstream, fields: Record<string, string>, client_secret?: string) {
  const refusals: Refusal[] = [];
  const send: Send = async (url, call) => {
    const response = await upstream.send(url, call);
    const refusal = refusalOf(response);
    if (refusal && refusal.status < 500 && refusal.status !== 429) refusals.push(refusal);
    return response;
  };
  const trial = { ...upstream, send, provider: { ...upstream.provider, client_secret } };
  try {
    await requestTokens(trial, (library, config) => library.genericGrantRequest(config, 'authorization_code', fields));
    return { refusals };
  } catch (error) {
    if (error instanceof RefusalError) return { refusals, error };
    throw error;
  }
}

const mentionsSecret = ({ description }: Refusal) => /secret|credential/i.test(description);

export async function checkCredentials(upstream: Upstream): Promise<Verdict> {
  const { redirect_uri, pkce, client_secret, auth_method = 'auto', quirks } = upstream.provider;
  const fields = { code: randomSecret(), redirect_uri, ...(pkce !== false && { code_verifier: randomSecret() }) };
  const { refusals, error } = await attempt(upstream, fields, client_secret);
  if (!error) return { detail: 'A made-up code was accepted.' };
  const isCodeRefused = error.code === 'code_rejected';
  const unclear = refusals.filter((refusal) => !namesCredentials(refusal) && !mentionsSecret(refusal));

  // Providers disagree on their error codes, so the surest sign is that a wrong secret gets another response.
  const sendsSecret = (client_secret || quirks.clientSecret) && !/^(none|private_key_jwt)$/.test(auth_method);
  const wrongSecret = randomSecret();
  const wrong = sendsSecret && unclear.length > 0 && (await attempt(upstream, fields, wrongSecret).catch(() => {}));
  if (wrong && wrong.refusals.length > 0) {
    // A quoted secret, a trace id or a time would make any two refusals differ.
    const gist = ({ status, error: code, description }: Refusal) => {
      const words = description.replaceAll(wrongSecret, '').replaceAll(client_secret ?? '', '');
      return `${status} ${code} ${words.replace(/\S*\d\S*/g, '')}`;
    };
    if (unclear.some((refusal) => !wrong.refusals.map(gist).includes(gist(refusal))))
      return { accepted: true, detail: 'The client was accepted, and a wrong secret was not.' };
    if (isCodeRefused) return { detail: 'The provider refuses a made-up code before it looks at the secret.' };
  }
  if (isCodeRefused) return { accepted: true, detail: 'The client was not refused.' };
  const isRefused =
    refusals.length > 0 && refusals.every((refusal) => blamesClient(refusal) || mentionsSecret(refusal));
  return { accepted: isRefused ? false : undefined, detail: describeError(error) };
}
