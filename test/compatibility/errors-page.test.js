import { expect, test } from 'vitest';
import { ERRORS } from '../../src/index.js';
import { fixFor } from '../../src/pages/console/fixes.js';

/** Each section starts at a code and runs to the next section, in the order of `ERRORS`. */
const SECTIONS = {
  invalid_request: 'Requests',
  invalid_state: 'Returning from a provider',
  unknown_provider: 'Providers',
  tenant_not_allowed: 'Accounts',
  invalid_client: 'OAuth grants and clients',
  invalid_config: 'Administration and the service',
};

/** For the codes that the console has no advice on. */
const ADVICE = {
  invalid_request:
    '`error_description` or `fields` names the wrong parameter. For a token exchange, only the log does.',
  invalid_next: 'Add the origin of `next` to `OAUTH2_ALLOWED_ORIGINS`.',
  unauthenticated: 'The request has no session cookie, or its session has ended. Send the user to `/auth/login`.',
  invalid_token: 'Get a new token. If a new one fails too, check its `iss` and `aud`.',
  invalid_credentials: 'Check the API key or `OAUTH2_ADMIN_TOKEN`. A personal key may have expired or been revoked.',
  forbidden: 'The user lacks a permission, or an access rule refuses them.',
  cross_site_request:
    'See [which origins may send what](sessions.md#cross-site-requests). Also check `OAUTH2_BASE_URL`.',
  recent_login_required: 'Connecting a provider and creating an API key need a recent login.',
  not_found: 'Check the path, the method and the id. Routes are under `OAUTH2_ROUTE_PREFIX`.',
  conflict: '`error_description` says what is taken, or which limit is reached.',
  body_too_large: 'Send a smaller body.',
  unsupported_media_type: 'Set `Content-Type` to `application/json` or `application/x-www-form-urlencoded`.',
  rate_limited:
    'If many users share an address, raise `OAUTH2_RATE_LIMIT`. Behind a proxy, check `OAUTH2_TRUST_PROXY`.',
  headers_too_large: "Usually the browser has too many cookies. Clear those of Passmint's domain.",
  not_configured: 'Run `passmint init`, or add a provider in the console.',
  provider_error: "The log has the provider's own error. Run `passmint test-connection`.",
  provider_invalid_response: 'The log says what is wrong with it. Often a URL leads to an HTML page instead of JSON.',
  provider_response_too_large: 'Check the URL that the log names, or have the provider send fewer claims.',
  token_too_large: 'Map fewer claims, or grant fewer permissions.',
  identity_in_use: 'Disconnect the identity from the other user first.',
  already_connected: 'A user can have only one identity at each provider.',
  last_identity: 'Connect another provider first.',
  username_taken: 'Choose another name. Names of deleted and renamed users and of workloads stay reserved.',
  invalid_client: 'Check the client id and secret, and that the client is enabled or in `OAUTH2_DEVICE_CLIENTS`.',
  invalid_grant: 'The code or refresh token was used, has expired, or its session has ended. Sign in again.',
  invalid_scope: 'Request a scope that the client, the resource or the workload rule allows.',
  insufficient_scope: 'Get a token with the scope that is needed.',
  invalid_target:
    "Send a `resource` that is among the client's `resources`. In a token exchange, leave it and `audience` out.",
  unsupported_grant_type: 'The discovery document lists the supported values of `grant_type`.',
  unauthorized_client: "Add the grant type to the client's `grant_types`.",
  unsupported_response_type: 'Use the authorization code flow.',
  request_not_supported: 'Turn off request objects in the client.',
  request_uri_not_supported: 'Turn off request objects and pushed authorization requests in the client.',
  login_required: 'Repeat the request without `prompt=none`, and without an `id_token_hint` of another user.',
  consent_required: 'Repeat the request without `prompt=none`.',
  authorization_pending: 'Keep polling.',
  slow_down: 'Add five seconds to the polling interval.',
  expired_token: 'Start the device flow again.',
  invalid_user_code: 'Enter the code again, or start the device flow again.',
  invalid_redirect_uri: 'To let this client register, add its redirect target to `OIDC_REGISTRATION_REDIRECTS`.',
  invalid_client_metadata: '`error_description` names the field.',
  temporarily_unavailable:
    "The host of a [dynamic client's](oidc.md#dynamic-clients) document is down. Keep the tokens.",
  invalid_config: '`passmint validate-config` lists each wrong setting with its fix.',
  invalid_provider: '`fields` lists each wrong field with its fix.',
  read_only: 'Change the environment variable, and restart Passmint.',
  rebind_required: 'Use `keep` if the same user ids still mean the same people, and otherwise `unlink`.',
  provider_in_use: 'To keep the links, disable the provider instead of deleting it.',
  api_key_not_configured: 'Set `OAUTH2_API_KEY`, or use a personal API key.',
  store_unavailable: 'The log has the error from the database. Passmint reconnects by itself.',
  signing_unavailable: 'If you revoked your own [signing key](keys.md), supply a new one and restart.',
  server_error: 'Search the log for the id in the `X-Request-Id` header of the response.',
};

const hasFix = (code) => fixFor(code) !== fixFor('');

test('every error code has advice, in one place', () => {
  expect(Object.keys(ADVICE).sort()).toEqual(
    Object.keys(ERRORS)
      .filter((code) => !hasFix(code))
      .sort(),
  );
});

test('the page of error codes is what the code says', async () => {
  const rows = Object.entries(ERRORS).flatMap(([code, [status, message]]) => [
    ...(SECTIONS[code]
      ? [`\n## ${SECTIONS[code]}\n\n| Code | Status | Message | Cause and fix |\n|---|---|---|---|`]
      : []),
    `| \`${code}\` | ${status} | ${message} | ${ADVICE[code] ?? fixFor(code)} |`,
  ]);
  await expect(`# Error codes

A JSON response has the code in \`error\`, and a failed login redirects with it in the parameter \`reason\`. Codes are
stable, but messages may change, so have your programs check the code.

\`\`\`json
{ "error": "invalid_token", "error_description": "${ERRORS.invalid_token[1]}" }
\`\`\`

Callers are not told the exact cause. To find it, search the log for the same \`reason\` and read its \`detail\`. For a login,
the \`login.failed\` event has it too. **Test connection** and **Test sign-in** are on a provider's page in the
[console](console.md), and are the commands \`passmint test-connection\` and \`passmint test-login\`.

The tables give each code's usual status and message. In the device flow, \`access_denied\` has status 400.
${rows.join('\n')}
`).toMatchFileSnapshot('../../docs/errors.md');
});
