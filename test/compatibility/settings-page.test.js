import { expect, test } from 'vitest';
import { CLIENT_FIELDS } from '../../src/clients/client.js';
import { RESOURCE_FIELDS } from '../../src/clients/resource.js';
import { DSERVER_DEFAULTS, SETTINGS } from '../../src/config/settings.js';
import { FIELDS } from '../../src/providers/fields.js';

const code = (text) => (text ? `\`${text}\`` : '');
const row = (...cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
const names = (name, secret, suffix) => code(name) + (secret ? `, ${code(name + suffix)}` : '');

const settings = Object.entries(SETTINGS).map(([name, { secret, fallback, meaning }]) =>
  row(names(name, secret, '_FILE'), code(fallback), meaning),
);
const fields = Object.entries(FIELDS).map(([name, { secret, meaning }]) =>
  row(code(name), secret ? `${meaning} A secret.` : meaning),
);
const fieldTable = (table) =>
  [
    '| Field | Default | Meaning |\n|---|---|---|',
    ...Object.entries(table).map(([name, { fallback, meaning }]) => row(code(name), code(fallback), meaning)),
  ].join('\n');
const compat = Object.entries(DSERVER_DEFAULTS).map(([name, value]) => row(code(name), code(value)));

test('the page of settings is what the code says', async () => {
  await expect(`# Settings

Settings come from the environment, then from \`.env\` in the working folder; \`--env-file\` names another file. An empty
value means unset, and relative paths start at the working folder. All mistakes are reported together at start.
\`passmint validate-config\` reports them without starting, and \`passmint show-config\` prints what is in force.

## Values

| Kind | How to write it |
|---|---|
| Secret | As it is, or in a file that \`<NAME>_FILE\` names, but not both. It is never printed. |
| Duration | \`90s\`, \`10m\`, \`1h30m\`, \`14 days\`, \`2w\`, \`6mo\`, \`1y\` or \`PT15M\`. A bare number is seconds, a month is 30 days, and a year is 365. |
| List | \`a,b\` or \`["a","b"]\`. \`\\,\` is a comma inside an item. Spaces and semicolons also separate items that cannot contain them, which group names can. |
| Pairs | \`ops:deploy,dev:read\`, split at the last colon of each. For a permission with a colon, use JSON: \`{"ops":["repo:write"]}\`. |
| Switch | \`true\` or \`false\`; also \`yes\`, \`no\`, \`on\`, \`off\`, \`enabled\`, \`disabled\`, \`1\` and \`0\`. |
| Off | \`off\` or \`none\` turns off the rate limit, a grace period, metrics, webhooks, the shared key and the like. |
| Path | Absolute, relative or starting with \`~/\`. |

A value that is valid but looks like a slip, such as \`6M\` (six minutes), is used as it is and gets a warning.

## The .env file

Each line is \`NAME=value\`, in UTF-8 or UTF-16. Quotes are optional, and a \`#\` after a space starts a comment. Only a PEM
key may go on over several lines.

\`\${NAME}\` stands for another variable. \`\${NAME:-default}\` has a default for when that is unset or empty, and
\`\${NAME:?}\` stops the start instead. Nothing is replaced in single quotes or in a secret, such as \`DATABASE_URL\`.

Docker Compose reads the file by its own rules and expands every \`$\`, so put a secret that has one in single quotes.

## Service

| Setting | Default | Meaning |
|---|---|---|
${settings.join('\n')}

\`OAUTH2_COMPAT=dserver\` changes these defaults. [Moving from the dserver plugin](dserver.md) has the rest.

| Setting | Default |
|---|---|
${compat.join('\n')}

## Provider fields

The same fields describe a [provider](providers.md), whichever way it arrives.

| Where | \`client_id\` is |
|---|---|
| The single provider | \`OAUTH2_CLIENT_ID\` |
| One of \`OAUTH2_PROVIDERS=corp,github\` | \`OAUTH2_PROVIDER_CORP_CLIENT_ID\` |
| The [admin API](admin-api.md) | \`"client_id"\` |
| [\`passmint init\` and \`passmint providers\`](cli.md) | \`--client-id\` |

| Field | Meaning |
|---|---|
${fields.join('\n')}

## Client fields

These describe a client of the [OpenID provider](oidc.md). For \`OIDC_CLIENTS=wiki\`, \`redirect_uris\` is \`OIDC_CLIENT_WIKI_REDIRECT_URIS\`.

${fieldTable(CLIENT_FIELDS)}

## Resource fields

For \`OIDC_RESOURCES=data\`, \`url\` is \`OIDC_RESOURCE_DATA_URL\`.

${fieldTable(RESOURCE_FIELDS)}
`).toMatchFileSnapshot('../../docs/settings.md');
});
