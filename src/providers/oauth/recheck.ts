// Asks a provider about a user again, with the refresh token of their login.
import { describeError, hasCode, PassmintError } from '../../base/errors.js';
import { type Json, without } from '../../base/json.js';
import { findFields } from '../mapping/mapping.js';
import type { Authentication, Credential, Rechecked } from '../protocol.js';
import { fetchProfile, flatten } from './profile.js';
import { RefusalError } from './refusals.js';
import { refreshAtProvider, revokeAtProvider, type TokenResponse } from './token-endpoint.js';
import type { Upstream } from './upstream.js';
import { userinfoRefusesUser } from './userinfo.js';

const REFUSES_USER = /^(access_denied|(login|consent|interaction)_required)$/;
const REFUSES_USER_IN_WORDS = /\b(user|account) (is |has been )?(blocked|disabled|suspended|deactivated)\b/i;

const refreshTokenIn = ({ refresh_token }: Json = {}) =>
  typeof refresh_token === 'string' && refresh_token ? refresh_token : undefined;

/** What a login leaves for later checks. A refresh need not bring an ID token, so what only that said is kept too. */
export function credentialOf(
  { provider }: Upstream,
  { tokens, layers, session }: Authentication,
): Credential | undefined {
  const token = refreshTokenIn(tokens);
  if (!token) return undefined;
  const fromApis = session ? 2 : 1;
  // The address stays, since `email_verified` counts only beside it.
  const repeated = Object.keys(flatten(layers.slice(fromApis))).filter((name) => name !== 'email');
  const family = provider.quirks.revokesAllTokens ? '' : (session?.sid ?? token);
  return { token, family, remembered: without(flatten(layers.slice(0, fromApis)), repeated) };
}

/** A wrong client secret, a 5xx or a rate limit says nothing about the user. */
function isAboutUser(error: unknown): boolean {
  if (!(error instanceof RefusalError)) return hasCode(error, 'code_rejected');
  if (error.providerStatus >= 500 || error.providerStatus === 429) return false;
  if (error.code === 'code_rejected' || REFUSES_USER_IN_WORDS.test(describeError(error))) return true;
  return error.code === 'provider_error' && REFUSES_USER.test(error.providerCode);
}

function rethrow(error: unknown): never {
  throw isAboutUser(error) ? new PassmintError('access_denied', { detail: describeError(error) }) : error;
}

async function explainFailure(upstream: Upstream, tokens: TokenResponse, error: unknown): Promise<never> {
  const { access_token } = tokens;
  const { userinfo_url } = await upstream.metadata();
  const hasResponded = userinfo_url && access_token && hasCode(error, 'provider_error', 'provider_invalid_response');
  if (!hasResponded || !(await userinfoRefusesUser(upstream, userinfo_url, { ...tokens, access_token }))) throw error;
  throw new PassmintError('access_denied', { detail: 'The provider refuses this user at its userinfo endpoint.' });
}

export async function recheckUser(
  upstream: Upstream,
  credential: Credential,
  keep: (next: Credential) => Promise<void>,
): Promise<Rechecked> {
  let token: string | undefined;
  const tokens = await refreshAtProvider(upstream, credential.token, (received) => {
    token = refreshTokenIn(received);
  })
    .catch(rethrow)
    // Also if the rest of the response cannot be used: the old token may be dead already.
    .finally(() => token && token !== credential.token && keep({ ...credential, token }));
  const { layers, session } = await fetchProfile(upstream, tokens).catch((error) =>
    explainFailure(upstream, tokens, error),
  );
  if (session) return { layers, hasFreshGroups: true };
  const namesGroups = (some: Json[]) => findFields(upstream.provider, some).get('groups') !== undefined;
  return {
    layers: [credential.remembered, ...layers],
    hasFreshGroups: namesGroups(layers) || !namesGroups([credential.remembered]),
  };
}

export async function revokeCredential(upstream: Upstream, { token }: Credential): Promise<void> {
  const canRevoke = (await upstream.metadata()).revocation_url || upstream.provider.quirks.revocation;
  if (canRevoke) await revokeAtProvider(upstream, token);
}
