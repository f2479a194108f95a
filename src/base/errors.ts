/** Every failure, by its stable code: the HTTP status, and what the caller is told unless more can safely be said. */
export const ERRORS = {
  // Requests
  invalid_request: [400, 'The request is malformed.'],
  invalid_next: [400, 'The return address is not on an allowed origin.'],
  unauthenticated: [401, 'Sign in first.'],
  invalid_token: [401, 'The token is invalid, expired or revoked.'],
  invalid_credentials: [401, 'The credentials are wrong.'],
  forbidden: [403, 'You are not allowed to do this.'],
  cross_site_request: [403, 'The request came from a site that is not allowed.'],
  recent_login_required: [403, 'This needs a sign-in within the last 15 minutes. Sign in again first.'],
  not_found: [404, 'There is nothing at this address.'],
  conflict: [409, 'This clashes with something that already exists.'],
  body_too_large: [413, 'The request body is over the limit of 256 KiB.'],
  unsupported_media_type: [415, 'Send JSON or a URL-encoded form.'],
  rate_limited: [429, 'Too many attempts. Wait a minute and try again.'],
  headers_too_large: [431, 'The request headers are over the limit of 64 KiB.'],

  // The browser's way back from a provider
  invalid_state: [400, 'This sign-in was not started here. Start again.'],
  state_replayed: [400, 'This sign-in link has already been used. Start again.'],
  state_expired: [400, 'The sign-in took too long. Start again.'],
  cookie_missing: [400, 'The sign-in cookie did not come back. Allow cookies for this site and start again.'],
  browser_mismatch: [400, 'This sign-in was started in another browser. Start again here.'],
  provider_mismatch: [400, 'The response came from a different provider than the one at which the sign-in started.'],
  access_denied: [403, 'The sign-in was cancelled, or the provider refused it.'],

  // Providers
  unknown_provider: [404, 'There is no such provider, or it is turned off.'],
  not_configured: [503, 'No sign-in provider has been set up yet.'],
  provider_error: [502, 'The provider reported an error.'],
  provider_unreachable: [502, 'The provider cannot be reached. Try again shortly.'],
  provider_timeout: [504, 'The provider did not respond in time. Try again shortly.'],
  provider_invalid_response: [502, 'The provider sent a response that cannot be used.'],
  provider_response_too_large: [502, "The provider's response is over the limit of 1 MiB."],
  provider_misconfigured: [502, 'The provider is not set up correctly. Tell the operator of this site.'],
  provider_address_refused: [502, 'The provider is on a private address, which is not allowed.'],
  provider_changed: [409, 'The provider was reconfigured, and the operator has to confirm the change.'],
  issuer_mismatch: [502, "The provider's issuer is not the one that is configured."],
  code_rejected: [400, 'The provider did not accept the sign-in code. Start again.'],
  invalid_id_token: [502, "The provider's ID token did not pass its checks."],
  missing_user_id: [502, 'The provider did not say who you are.'],
  groups_unavailable: [502, 'The provider did not give a complete list of your groups.'],
  too_many_groups: [403, 'You are in more groups than the limit of 1,000.'],
  token_too_large: [403, "Your token's claims would be over the limit of 44 KiB. Tell the operator of this site."],

  // Accounts
  tenant_not_allowed: [403, 'Accounts of your organisation may not sign in here.'],
  email_not_verified: [403, 'Signing in here needs an email address that the provider has verified.'],
  email_not_allowed: [403, 'This email address may not sign in here.'],
  group_not_allowed: [403, 'You are not in a group that may sign in here.'],
  email_mismatch: [403, 'The email address at this provider is not the one on your account.'],
  account_exists: [409, 'An account with this email exists. Sign in the usual way, then connect this provider.'],
  connect_only: [403, 'This provider creates no accounts. Sign in the usual way, then connect it.'],
  user_not_provisioned: [403, 'You have no account here yet. Ask the operator of this site to add you.'],
  approval_pending: [403, 'An admin has to approve this account before it can sign in.'],
  user_disabled: [403, 'This account is disabled.'],
  exclusive_provider: [403, "This account must use its organisation's provider."],
  identity_in_use: [409, 'That identity belongs to another account.'],
  already_connected: [409, 'Another identity of this provider is connected. Disconnect it first.'],
  last_identity: [409, 'This is your last way to sign in, so it cannot be disconnected.'],
  username_taken: [409, 'The username is taken or reserved.'],
  login_refused: [403, 'This account may not sign in here.'],
  hook_failed: [503, 'A sign-in rule of this site failed. Try again, or tell its operator.'],

  // OAuth grants (RFC 6749, 7009, 8628, 8693)
  invalid_client: [401, 'The client is unknown.'],
  invalid_grant: [400, 'The grant is invalid, expired or revoked.'],
  invalid_scope: [400, 'None of the requested scopes is allowed.'],
  insufficient_scope: [403, 'The token lacks a scope that this needs.'],
  invalid_target: [400, 'Tokens are not issued for that audience.'],
  invalid_redirect_uri: [400, 'None of the redirect URIs is allowed here.'],
  invalid_client_metadata: [400, 'A field of the registration is invalid.'],
  temporarily_unavailable: [503, "The application's metadata cannot be fetched right now. Try again shortly."],
  unsupported_grant_type: [400, 'The grant type is not supported.'],
  unauthorized_client: [400, 'The client may not use this grant type.'],
  unsupported_response_type: [400, 'response_type: must be code.'],
  request_not_supported: [400, 'Request objects are not supported. Send plain parameters.'],
  request_uri_not_supported: [400, 'request_uri is not supported. Send plain parameters.'],
  login_required: [400, 'The user has to sign in first.'],
  consent_required: [400, 'The user has to be asked for consent first.'],
  authorization_pending: [400, 'The user has not decided yet.'],
  slow_down: [400, 'Poll less often.'],
  expired_token: [400, 'The device code has expired.'],
  invalid_user_code: [400, 'That code is wrong, used or expired. Check it on your device.'],

  // Administration and the service itself
  invalid_config: [500, 'The settings are not valid.'],
  invalid_provider: [400, 'The provider is not valid.'],
  read_only: [409, 'This is set in the environment and can only be changed there.'],
  rebind_required: [
    409,
    'This changes the issuer or user_id mapping of a provider that has identities. Pass rebind=keep or rebind=unlink.',
  ],
  provider_in_use: [409, 'Identities are linked to this provider. Pass force=true to unlink them.'],
  api_key_not_configured: [501, 'No shared API key is set.'],
  store_unavailable: [503, 'The database cannot be reached. Try again shortly.'],
  signing_unavailable: [503, 'No key can sign tokens right now.'],
  server_error: [500, 'Something went wrong on our side.'],
} as const satisfies Record<string, readonly [status: number, message: string]>;

export type ErrorCode = keyof typeof ERRORS;

export const isErrorCode = (value: unknown): value is ErrorCode =>
  typeof value === 'string' && Object.hasOwn(ERRORS, value);

interface ErrorOptions {
  message?: string;
  detail?: string;
  fields?: Record<string, string>;
  status?: number;
}

/** `message` and `fields` are for the caller. `detail` is for the operator. None of them holds a secret. */
export class PassmintError extends Error {
  override readonly name = 'PassmintError';
  readonly code: ErrorCode;
  readonly status: number;
  readonly detail: string | undefined;
  readonly fields: Record<string, string> | undefined;

  constructor(code: ErrorCode, options: ErrorOptions = {}) {
    super(options.message ?? ERRORS[code][1]);
    this.code = code;
    this.status = options.status ?? ERRORS[code][0];
    this.detail = options.detail;
    this.fields = options.fields;
  }
}

/** What is wrong with each field or setting, and the fix. */
export type Problems = Record<string, string>;

/** An error that names each wrong field or setting with its fix. */
export function fieldError(code: ErrorCode, fields: Problems): PassmintError {
  const problems = Object.entries(fields).map(([name, problem]) => `${name}: ${problem}`);
  return new PassmintError(code, { fields, message: problems.join('\n') });
}

export const hasCode = (error: unknown, ...codes: ErrorCode[]): error is PassmintError =>
  error instanceof PassmintError && codes.includes(error.code);

/** What the operator is told. It leaves out `cause`, where libraries keep whole responses, tokens included. */
export function describeError(error: unknown): string {
  if (error instanceof PassmintError) return error.detail ?? error.message;
  if (!(error instanceof Error)) return 'unknown error';
  const { code } = error as NodeJS.ErrnoException;
  return code && !error.message.includes(code) ? `${error.message} (${code})`.trim() : error.message;
}
