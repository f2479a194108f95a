// biome-ignore-all lint/suspicious/noTemplateCurlyInString: a .env file refers to variables in that way
import { expect, test } from 'vitest';
import { configOf, PROVIDER, problemsOf, SAVED_AS } from './support.js';

const { OAUTH2_CLIENT_SECRET: _, ...WITHOUT_SECRET } = PROVIDER;

const FILE = `# Settings
PORT=8080
OAUTH2_ISSUER=https://idp.example.org

OAUTH2_CLIENT_ID="web"
OAUTH2_CLIENT_SECRET=a+b/c:d%e$f=
OAUTH2_LABEL=Universität 山田
`;

test.each(Object.entries(SAVED_AS))('a .env with %s reads the same', async (_form, save) => {
  expect(await configOf({}, { '.env': save(FILE) })).toMatchObject({
    port: 8080,
    providers: [{ client_id: 'web', client_secret: 'a+b/c:d%e$f=', label: 'Universität 山田' }],
    warnings: [],
  });
});

test.each([
  [' = spaced out ', 'spaced out'],
  ['=a#b', 'a#b'],
  ['=#a', '#a'],
  ['=a # a comment', 'a'],
  ['="a # b" # the "real" one', 'a # b'],
  ['=\'a "b"\'', 'a "b"'],
  ['="a\\" #b"', 'a" #b'],
  ['="a\\"', 'a\\'],
  ['=“pasted”', 'pasted'],
  ["=it's", "it's"],
  ['=a\\nb$PORT${UNSET}$$', 'a\\nb$PORT${UNSET}$$'],
])('the secret in "export OAUTH2_CLIENT_SECRET%s" is %s', async (rest, client_secret) => {
  const config = await configOf(WITHOUT_SECRET, { '.env': `export OAUTH2_CLIENT_SECRET${rest}` });
  expect(config).toMatchObject({ providers: [{ client_secret }], warnings: [] });
});

test.each([
  ['${SITE}/auth', 'https://example.org/auth', []],
  ['"${SITE}"', 'https://example.org/', []],
  ["'${SITE}'", '${SITE}', []],
  ['${STIE}/auth', '${STIE}/auth', [expect.stringMatching(/^JWT_ISSUER refers to STIE, which is not set/)]],
])('the reference in JWT_ISSUER=%s gives %s', async (value, issuer, warnings) => {
  const config = await configOf({ SITE: 'https://example.org/' }, { '.env': `JWT_ISSUER=${value}` });
  expect(config).toMatchObject({ jwt: { issuer }, warnings });
});

test('a secret that looks like a reference, and a name that is set twice, get a warning', async () => {
  const config = await configOf({ KEY: 'k' }, { '.env': 'PORT=1\nOAUTH2_API_KEY=${KEY}\nPORT=2\n' });
  expect(config).toMatchObject({
    port: 2,
    sharedKey: '${KEY}',
    warnings: [
      expect.stringMatching(/^PORT is set twice.*line 3/),
      expect.stringMatching(/^OAUTH2_API_KEY .*not expanded in secrets/),
    ],
  });
});

test('a line that cannot be read is named by its number and never quoted, and those after it still count', async () => {
  const lines = ['OAUTH2_API_KEY: hush', 'OAUTH2_ADMIN_TOKEN="hush', 'JWT_ISSUER=Universität', 'PORT="http"'];
  const problems = await problemsOf({}, { '.env': Buffer.from(lines.join('\n'), 'latin1') });
  expect(problems).toEqual({
    '.env, line 1': 'is not of the form NAME=value.',
    OAUTH2_ADMIN_TOKEN: expect.stringMatching(/quote that is not closed.*line 2/),
    JWT_ISSUER: expect.stringMatching(/Save the file as UTF-8.*line 3/),
    PORT: expect.stringContaining('number'),
  });
  expect(JSON.stringify(problems)).not.toContain('hush');
});

test('a comment in another encoding does no harm', async () => {
  expect((await configOf({}, { '.env': Buffer.from('# Universität\nPORT=1 # für Tests', 'latin1') })).port).toBe(1);
});
