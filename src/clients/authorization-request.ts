// Reading a request to the authorization endpoint (OpenID Connect Core, section 3.1.2.1).

import { PassmintError } from '../base/errors.js';
import type { Json } from '../base/json.js';
import { LIMITS } from '../base/limits.js';
import { withoutQuery } from '../outbound/urls.js';
import type { Client } from './client.js';
import { readIdTokenHint } from './id-token.js';
import type { ClientContext } from './issuer.js';
import { findClient, requireGrantType } from './lookup.js';
import { badParameter, requiredText, resourcesIn, textOf } from './parameters.js';
import { isRegistered } from './redirect-uris.js';
import { requestedAccess, type StoredAccess, storeAccess } from './scope.js';
import { waitingRequests } from './waiting-requests.js';

const STATE_LIMIT = 4096;

/** Where the response goes, be it a code or an error. */
export interface ReturnAddress {
  redirectUri: string;
  state?: string;
  isFormPost: boolean;
}

export interface AuthorizationRequest extends StoredAccess, ReturnAddress {
  nonce?: string;
  challenge?: string;
  prompt: string[];
  /** In seconds. */
  maxAge?: number;
  /** The user that `id_token_hint` names. */
  hintedUser?: string;
  loginHint?: string;
  provider?: string;
  locales?: string;
  /** The session that a login for this very request has opened. Its demands are met, so the provider is asked once. */
  freshSession?: string;
  /** The session that the rules have refused. That is recorded once, however often the page is loaded again. */
  refusedSession?: string;
}

export const authorizationRequests = waitingRequests<AuthorizationRequest>('authorization');

/** Until this has passed, nothing may be sent to the redirect URI. */
export async function verifiedClient(context: ClientContext, clientId: string, redirectUri: string): Promise<Client> {
  const client = await findClient(context, clientId, { orNew: true });
  if (!client)
    throw new PassmintError('invalid_client', { message: 'The application is unknown here, or turned off.' });
  if (isRegistered(client.redirect_uris, redirectUri)) return client;
  throw new PassmintError('invalid_request', {
    message: 'The application asked to return to an address that is not registered for it.',
    detail: `${withoutQuery(redirectUri).slice(0, 200)} is not among the redirect_uris of ${client.id}.`,
  });
}

export async function readReturnAddress(context: ClientContext, parameters: Json) {
  const clientId = requiredText(parameters, 'client_id');
  const redirectUri = requiredText(parameters, 'redirect_uri');
  const client = await verifiedClient(context, clientId, redirectUri);
  // A state that cannot be sent back is reported with the request's other mistakes.
  const { state: given, response_mode } = parameters;
  const state = typeof given === 'string' && given && given.length <= STATE_LIMIT ? given : undefined;
  return { client, address: { redirectUri, state, isFormPost: response_mode === 'form_post' } };
}

function checkProtocol(client: Client, parameters: Json): void {
  if (parameters.request) throw new PassmintError('request_not_supported');
  if (parameters.request_uri) throw new PassmintError('request_uri_not_supported');
  if (requiredText(parameters, 'response_type') !== 'code') throw new PassmintError('unsupported_response_type');
  if (!['query', 'form_post'].includes(textOf(parameters, 'response_mode') ?? 'query'))
    throw badParameter('response_mode', 'must be query or form_post.');
  requireGrantType(client, 'authorization_code');
}

function readChallenge(client: Client, parameters: Json): string | undefined {
  const challenge = textOf(parameters, 'code_challenge');
  const method = textOf(parameters, 'code_challenge_method');
  if (!challenge && !method && !client.public && !client.require_pkce && !client.dynamic) return undefined;
  if (!challenge) throw badParameter('code_challenge', 'is required. Use PKCE with S256.');
  if (method !== 'S256') throw badParameter('code_challenge_method', 'must be S256.');
  if (!/^[\w-]{43}$/.test(challenge)) throw badParameter('code_challenge', 'must be a SHA-256 hash in base64url.');
  return challenge;
}

function readPrompt(parameters: Json): string[] {
  const prompt = [...new Set(textOf(parameters, 'prompt', 100)?.split(' ').filter(Boolean))];
  if (prompt.includes('none') && prompt.length > 1)
    throw badParameter('prompt', 'must not have none with another value.');
  return prompt;
}

function readMaxAge(parameters: Json): number | undefined {
  const seconds = textOf(parameters, 'max_age');
  if (seconds && !/^\d{1,15}$/.test(seconds)) throw badParameter('max_age', 'must be a whole number of seconds.');
  return seconds ? Number(seconds) : undefined;
}

async function readHintedUser(context: ClientContext, client: Client, parameters: Json): Promise<string | undefined> {
  const token = textOf(parameters, 'id_token_hint', LIMITS.bodyBytes);
  const hint = token ? await readIdTokenHint(context, token) : undefined;
  if (token && hint?.aud !== client.id) throw badParameter('id_token_hint', 'is not an ID token of this client.');
  return hint?.sub;
}

/** Only a wish, so a wrong one is no error (section 3.1.2.1). */
export const readLocales = ({ ui_locales }: Json): string | undefined =>
  typeof ui_locales === 'string' ? ui_locales.slice(0, 100) : undefined;

/** Parameters that are not named here are ignored. */
export async function readAuthorizationRequest(
  context: ClientContext,
  client: Client,
  address: ReturnAddress,
  parameters: Json,
): Promise<AuthorizationRequest> {
  checkProtocol(client, parameters);
  return {
    ...address,
    state: textOf(parameters, 'state', STATE_LIMIT),
    challenge: readChallenge(client, parameters),
    ...storeAccess(requestedAccess(context, client, resourcesIn(parameters), textOf(parameters, 'scope'))),
    nonce: textOf(parameters, 'nonce'),
    prompt: readPrompt(parameters),
    maxAge: readMaxAge(parameters),
    hintedUser: await readHintedUser(context, client, parameters),
    loginHint: textOf(parameters, 'login_hint', 320),
    provider: textOf(parameters, 'provider', 64),
    locales: readLocales(parameters),
  };
}
