import { expect, test } from 'vitest';
import { CLIENT_FIELDS } from '../../src/clients/client.js';
import { RESOURCE_FIELDS } from '../../src/clients/resource.js';
import { DSERVER_DEFAULTS, SETTINGS } from '../../src/config/settings.js';
import { FIELDS, isFileField } from '../../src/providers/fields.js';

const code = (text) => (text ? `\`${text}\`` : '');
const row = (...cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
const table = (heads, rows) => [row(...heads), `|${'---|'.repeat(heads.length)}`, ...rows].join('\n');

const compat = Object.entries(DSERVER_DEFAULTS).map(([name, value]) => code(`${name}=${value}`));

/** A title, the names that belong under it, and any introduction. A name goes to the first topic that matches. */
const SETTING_TOPICS = [
  ['Server', /^(HOST|PORT|METRICS_PORT|LOG_LEVEL)$|_(BASE_URL|ROUTE_PREFIX|TRUST_PROXY|RATE_LIMIT)$/],
  ['Database and secret', /^DATABASE_URL$|^OAUTH2_(PREVIOUS_)?SECRET$|_OFFLINE_GRACE$/],
  ['Providers and users', /^OAUTH2_PROVIDER|_USER/],
  [
    'Tokens',
    /^JWT_(ISSUER|AUDIENCE|SUBJECT|TOKEN_)|_REFRESH_/,
    'The default issuer and audience come from [dserver](dserver.md), a dataset server whose login plugin Passmint replaces.\nSet your own, unless you use dserver.',
  ],
  ['Signing keys', /^JWT_/],
  ['Sessions and cookies', /_(STATE_TTL$|SESSION_|GROUPS_MAX_AGE$|COOKIE_)/],
  ['Redirects and origins', /_(FRONTEND_URL|REDIRECT|ALLOWED_ORIGINS|TOKEN_DELIVERY)$/],
  ['Admin and machine access', /_(ADMIN_TOKEN|SETUP_LINK|API_KEY|DEVICE_CLIENTS)$/],
  ['Sites and the OpenID provider', /^OIDC_|_SITES$/],
  ['Branding', /_(BRAND_|MESSAGES_DIR|PRIVACY_URL|TERMS_URL|SUPPORT_URL)/],
  ['Outbound requests', /_PROXY$|_(HTTP_TIMEOUT|CA_FILE|ALLOW_PRIVATE_PROVIDERS)$/],
  ['Hooks and events', /HOOK|_AUDIT_/],
  [
    'Compatibility with dserver',
    /_(COMPAT|RESPONSE_TYPE)$/,
    `\`OAUTH2_COMPAT=dserver\` changes these defaults: ${compat.join(', ')}.`,
  ],
];

const FIELD_TOPICS = [
  ['Connection', /^(protocol|preset|client_|issuer|scope|redirect_uri|site|tenant|enabled)/],
  ['Who may sign in', /^allowed_|^require_approval/],
  ['Claims, permissions and teams', /^(attribute_map|username_field|namespace|admin_group|group|sync_teams)/],
  ['Email and account linking', /email|^(connect_only|exclusive)/],
  ['Sign-in page', /^(label|hidden|account_url|login_domains)/],
  ['Sessions and logout', /logout|^(max_session_ttl|recheck)/],
  ['App flow', /^(app_redirect_uris|pass_tokens)/],
  ['SAML', /^(metadata|entity_id|certificate|name_id_format|authn_context|attribute_scopes)/],
  ['Endpoints and protocol details', /_url$|key|^(id_token_|allow_http|auth|pkce|apple_)/],
];

const topicOf = (topics, name) => topics.find(([, names]) => names.test(name));

function sections(topics, entries, heads, cellsOf) {
  return topics
    .map((topic) => {
      const [title, , introduction] = topic;
      const own = Object.entries(entries).filter(([name]) => topicOf(topics, name) === topic);
      const rows = own.map(([name, entry]) => row(...cellsOf(name, entry)));
      return [`### ${title}`, introduction, table(heads, rows)].filter(Boolean).join('\n\n');
    })
    .join('\n\n');
}

const settings = sections(SETTING_TOPICS, SETTINGS, ['Setting', 'Default', 'Meaning'], (name, setting) => [
  code(name) + (setting.secret ? `, ${code(`${name}_FILE`)}` : ''),
  code(setting.fallback),
  setting.meaning,
]);

const providerFields = sections(FIELD_TOPICS, FIELDS, ['Field', 'Meaning'], (name, { meaning }) => [
  code(name),
  isFileField(name) ? `${meaning} It has a \`_FILE\` form.` : meaning,
]);

const fieldTable = (fields) =>
  table(
    ['Field', 'Default', 'Meaning'],
    Object.entries(fields).map(([name, { fallback, meaning }]) => row(code(name), code(fallback), meaning)),
  );

test('every setting and provider field belongs to a topic of the page', () => {
  expect(Object.keys(SETTINGS).filter((name) => !topicOf(SETTING_TOPICS, name))).toEqual([]);
  expect(Object.keys(FIELDS).filter((name) => !topicOf(FIELD_TOPICS, name))).toEqual([]);
});

test('the page of settings is what the code says', async () => {
  await expect(`# Settings

Passmint reads its settings from environment variables, and then from \`.env\` in the working folder. \`passmint init\` writes
that file, and \`--env-file\` names another. To check your settings without starting the service:

\`\`\`sh
passmint validate-config   # lists every mistake, with its fix
passmint show-config       # prints the values in effect, without secrets
\`\`\`

This page lists the settings of the [service](#service), the fields of [providers](#provider-fields), [clients](#client-fields) and
[resources](#resource-fields), and [how to write values](#values). The fields of sites are in the [forward auth reference](forward-auth-reference.md#fields-of-a-site).

## Service

${settings}

## Provider fields

A [provider](providers.md) has the same fields wherever you define it. Only their spelling differs:

| Where you define it | How you write \`client_id\` |
|---|---|
| In the environment, as the single provider | \`OAUTH2_CLIENT_ID\` |
| In the environment, as one of \`OAUTH2_PROVIDERS=corp,github\` | \`OAUTH2_PROVIDER_CORP_CLIENT_ID\` |
| Through the [admin API](admin-api.md) | \`"client_id"\` |
| With [\`passmint init\` or \`passmint providers\`](cli.md) | \`--client-id\` |

Most providers need only \`preset\` or \`issuer\`, \`client_id\`, \`client_secret\` and a rule for who may sign in. Fields that are
switches are off, unless the table or the preset says otherwise. \`enabled\` is on.

${providerFields}

## Client fields

These describe a client of the [OpenID provider](oidc.md). With \`OIDC_CLIENTS=wiki\`, you set \`redirect_uris\` as \`OIDC_CLIENT_WIKI_REDIRECT_URIS\`.

${fieldTable(CLIENT_FIELDS)}

## Resource fields

These describe an API or MCP server that clients get access tokens for. With \`OIDC_RESOURCES=data\`, you set \`url\` as \`OIDC_RESOURCE_DATA_URL\`.

${fieldTable(RESOURCE_FIELDS)}

## Values

An empty value means unset. A valid value that looks like a mistake, such as \`6M\` (six minutes, not months), is used and gets a warning.

| Kind | How to write it |
|---|---|
| Secret | Set the variable itself, or set \`<NAME>_FILE\` to the path of a file that holds the value. Secrets are never printed. |
| Duration | \`90s\`, \`10m\`, \`1h30m\`, \`14 days\`, \`2w\`, \`6mo\`, \`1y\` or \`PT15M\`. A bare number is seconds, a month is 30 days, and a year is 365 days. |
| List | \`a,b\` or \`["a","b"]\`. Write \`\\,\` for a comma inside an item. Spaces and semicolons also separate items, except where an item may contain them, as a group name may. |
| Pairs | \`ops:deploy,dev:read\`. Each pair is split at its last colon. For a permission with a colon, use JSON: \`{"ops":["repo:write"]}\`. |
| Switch | \`true\` or \`false\`. \`yes\`, \`no\`, \`on\`, \`off\`, \`enabled\`, \`disabled\`, \`1\` and \`0\` also work. |
| Optional feature | \`off\` or \`none\` turns off features such as the rate limit, a grace period, metrics, webhooks and the shared key. |
| Path | An absolute path, a path relative to the working folder, or one that starts with \`~/\`. |

## The .env file

Each line is \`NAME=value\`, in UTF-8 or UTF-16. Quotes are optional, and a \`#\` after a space starts a comment. Only a PEM
key may span several lines.

\`\${NAME}\` is replaced by another variable's value. If that variable is unset or empty, \`\${NAME:-default}\` uses the default, and
\`\${NAME:?}\` keeps Passmint from starting. Nothing is replaced inside single quotes, or in a secret such as \`DATABASE_URL\`.
Nor is anything replaced if that would leave a rule such as \`OAUTH2_ALLOWED_GROUPS\` empty, which would admit everyone.

Docker Compose reads the file by its own rules and expands every \`$\`, so put a secret that contains one in single quotes.
`).toMatchFileSnapshot('../../docs/settings.md');
});
