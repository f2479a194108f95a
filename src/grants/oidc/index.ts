// The token endpoint of the OpenID provider. Its grants share nothing with those that mint the operator's JWT.
import { PassmintError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import { type Client, DEVICE_GRANT, type GrantType } from '../../clients/client.js';
import type { ClientContext } from '../../clients/issuer.js';
import { requireGrantType } from '../../clients/lookup.js';
import { requiredText } from '../../clients/parameters.js';
import { retryOnRace } from '../../store/transactions.js';
import { redeemCode } from './authorization-code.js';
import { issueToClient } from './client-credentials.js';
import { collectDeviceGrant } from './device-code.js';
import type { ClientTokens } from './issue.js';
import { refreshGrant } from './refresh-token.js';

type Issue = (context: ClientContext, client: Client, body: Json) => Promise<ClientTokens>;

/** By `grant_type`: its name among a client's `grant_types`, and what it does. */
const GRANTS = new Map<string, [GrantType, Issue]>([
  ['authorization_code', ['authorization_code', redeemCode]],
  ['refresh_token', ['refresh_token', refreshGrant]],
  [DEVICE_GRANT, ['device_code', collectDeviceGrant]],
  ['client_credentials', ['client_credentials', issueToClient]],
]);

/** The client has been authenticated. */
export function issueClientTokens(context: ClientContext, client: Client, body: Json): Promise<ClientTokens> {
  const grant = GRANTS.get(requiredText(body, 'grant_type'));
  if (!grant) throw new PassmintError('unsupported_grant_type');
  const [type, issue] = grant;
  requireGrantType(client, type);
  return retryOnRace(() => issue(context, client, body));
}
