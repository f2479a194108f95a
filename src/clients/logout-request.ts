// OpenID Connect RP-Initiated Logout.
import type { Json } from '../base/json.js';
import { LIMITS } from '../base/limits.js';
import type { Core } from '../core.js';
import type { Session } from '../store/sessions.js';
import { readLocales } from './authorization-request.js';
import { sidOf } from './grant.js';
import { readIdTokenHint } from './id-token.js';
import type { ClientContext } from './issuer.js';
import { textOf } from './parameters.js';
import { isRegistered, withParameters } from './redirect-uris.js';
import { waitingRequests } from './waiting-requests.js';

export interface LogoutRequest {
  client?: { id: string; label: string };
  /** From a valid ID token. Without one, anyone may have sent the request, so the browser is not redirected. */
  sid?: string;
  /** A registered URI, with the state. */
  returnTo?: string;
  locales?: string;
}

export const logoutRequests = waitingRequests<LogoutRequest>('logout');

/** A hint or a URI that is not right is left out, since the user may want to sign out all the same. */
export async function readLogoutRequest(context: ClientContext, parameters: Json): Promise<LogoutRequest> {
  const token = textOf(parameters, 'id_token_hint', LIMITS.bodyBytes);
  const hint = token ? await readIdTokenHint(context, token) : undefined;
  const clientId = textOf(parameters, 'client_id') ?? hint?.aud;
  // A dynamic client does not count: it has chosen its own name, and has no ID token or address to return to.
  const client = clientId ? context.oidc.clients.find(clientId) : undefined;
  const locales = readLocales(parameters);
  if (!client?.enabled || (token && hint?.aud !== client.id)) return { locales };

  const uri = textOf(parameters, 'post_logout_redirect_uri');
  const state = textOf(parameters, 'state', 4096);
  const isKnown = uri !== undefined && isRegistered(client.post_logout_redirect_uris, uri);
  if (uri && !isKnown)
    context.log.warn({ client: client.id }, 'a logout names a URI that is not among the post_logout_redirect_uris');
  return {
    client: { id: client.id, label: client.label },
    sid: hint?.sid,
    locales,
    returnTo: isKnown ? withParameters(uri, { state }) : undefined,
  };
}

export const isFromSignIn = (core: Core, { client, sid }: LogoutRequest, session: Session): boolean =>
  client !== undefined && sid === sidOf(core, session, client.id);
