// What an operator can do about each reason for a failed login.
import type { ErrorCode } from '../../base/errors.js';

const FIXES: [fix: string, ...reasons: ErrorCode[]][] = [
  [
    'Usually an old tab, a bookmark of the login page or the Back button. If logins take long, raise `OAUTH2_STATE_TTL`.',
    'invalid_state',
    'state_replayed',
    'state_expired',
  ],
  [
    'A login must start and end in one browser, on the host in `OAUTH2_BASE_URL`. Check that the proxy passes cookies on.',
    'cookie_missing',
    'browser_mismatch',
  ],
  ['Give each provider its own callback URL, as shown on its page in the console.', 'provider_mismatch'],
  ['Users cancelled, or the provider refused them. Check that they are assigned to the app there.', 'access_denied'],
  ['Links lead to a provider that is off or gone. Turn it on, or correct the links.', 'unknown_provider'],
  [
    'Check that the service can reach the provider. Set `internal_url` if it has another address there, or raise `OAUTH2_HTTP_TIMEOUT`.',
    'provider_unreachable',
    'provider_timeout',
  ],
  [
    'Check the client ID, the secret and the callback URL that is registered at the provider. Test connection can often tell which is wrong.',
    'provider_misconfigured',
    'code_rejected',
  ],
  ['If the private address is intended, set `OAUTH2_ALLOW_PRIVATE_PROVIDERS=true`.', 'provider_address_refused'],
  [
    "The provider's issuer or `user_id` mapping has changed. Confirm that on its page in the console.",
    'provider_changed',
  ],
  ['Set `issuer` to exactly what the provider calls itself.', 'issuer_mismatch'],
  ["Check the issuer, the client ID and this server's clock.", 'invalid_id_token'],
  ['Map a claim to `user_id` in `attribute_map`. Test sign-in shows which claims arrive.', 'missing_user_id'],
  ["Grant the app the scope or permission that reads a user's groups at the provider.", 'groups_unavailable'],
  ['Keep only the groups that you need, with `groups_filter`.', 'too_many_groups'],
  ['If these people should get in, add their tenant to `allowed_tenants`.', 'tenant_not_allowed'],
  [
    'Users have to verify their address at the provider. If it verifies all addresses without saying so, set `trust_email`.',
    'email_not_verified',
  ],
  ['If these people should get in, add them to `allowed_domains` or `allowed_emails`.', 'email_not_allowed'],
  [
    'If these people should get in, add their group to `allowed_groups`. Test sign-in shows which groups arrive.',
    'group_not_allowed',
  ],
  ["Correct the user's email, or turn off `require_email_match`.", 'email_mismatch'],
  [
    'Users can sign in their usual way and connect this provider on their account page. Or set `link_by_email`.',
    'account_exists',
    'connect_only',
  ],
  ['Add these users under Users, or set `OAUTH2_AUTO_PROVISION_USERS=true`.', 'user_not_provisioned'],
  ['These users are waiting for you. Approve or decline them under Users.', 'approval_pending'],
  ['Enable the user if they should get in again.', 'user_disabled'],
  ['These users have to sign in through their `exclusive` provider.', 'exclusive_provider'],
  ['Look at the `resolveUser` and `claims` hooks, and at the log.', 'login_refused', 'hook_failed'],
];

export const fixFor = (reason: string): string =>
  FIXES.find(([, ...reasons]) => reasons.includes(reason as ErrorCode))?.[0] ??
  "Use Test connection and Test sign-in on the provider's page. The log has the details.";
