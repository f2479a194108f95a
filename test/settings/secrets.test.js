import { generateKeyPairSync } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SETTINGS } from '../../src/config/settings.js';
import { FIELD_NAMES, isSecretField } from '../../src/providers/fields.js';
import { commandsFor } from '../cli/support.js';
import { SECRET, startWithProvider } from '../support/passmint.js';
import { configOf, PROVIDER, problemsOf, SAVED_AS } from './support.js';

const pem = generateKeyPairSync('ed25519').privateKey.export({ format: 'pem', type: 'pkcs8' });
const KEY_BODY = pem.split('\n')[1];

/** A valid value for each secret. All but the keys hold "hush". */
const SECRETS = {
  DATABASE_URL: 'postgres://passmint:hush@127.0.0.1/passmint',
  OAUTH2_SECRET: `hush-${SECRET}`,
  OAUTH2_PREVIOUS_SECRET: 'hush-before',
  OAUTH2_API_KEY: 'hush-shared',
  OAUTH2_ADMIN_TOKEN: 'hush-of-the-admin-api',
  HTTPS_PROXY: 'http://me:hush@127.0.0.1:3128',
  HTTP_PROXY: 'http://me:hush@127.0.0.1:3129',
  OAUTH2_WEBHOOK_URL: 'https://127.0.0.1/hush',
  OAUTH2_WEBHOOK_SECRET: `whsec_${'hush'.repeat(8)}`,
  JWT_PRIVATE_KEY: pem,
  OAUTH2_CLIENT_SECRET: 'hush-client',
  OAUTH2_PRIVATE_KEY: pem,
};
const OTHERS = { OAUTH2_ISSUER: PROVIDER.OAUTH2_ISSUER, OAUTH2_CLIENT_ID: 'web', JWT_ALGORITHM: 'EdDSA' };
const eachSecret = (entry) => Object.fromEntries(Object.entries(SECRETS).map(([name, value]) => entry(name, value)));

test('these tests know of every secret', () => {
  expect(Object.keys(SECRETS).sort()).toEqual(
    [
      ...Object.keys(SETTINGS).filter((name) => SETTINGS[name].secret),
      ...FIELD_NAMES.filter(isSecretField).map((field) => `OAUTH2_${field.toUpperCase()}`),
    ].sort(),
  );
});

test.each(Object.entries(SAVED_AS))('each secret means the same in a _FILE with %s', async (_form, save) => {
  const summary = ({ database, secret, previousSecret, sharedKey, adminToken, outbound, webhook, jwt, providers }) => [
    { database, secret, previousSecret, sharedKey, adminToken, outbound, webhook },
    providers[0].client_secret,
    [jwt.key, providers[0].key].map((key) => key.export({ format: 'jwk' })),
  ];
  const env = { ...OTHERS, ...eachSecret((name) => [`${name}_FILE`, name]) };
  const fromFiles = await configOf(
    env,
    eachSecret((name, value) => [name, save(`${value}\n`)]),
  );
  expect(summary(fromFiles)).toEqual(summary(await configOf({ ...OTHERS, ...SECRETS })));
});

test.each([
  ['is missing', { OAUTH2_API_KEY_FILE: 'absent' }, { OAUTH2_API_KEY_FILE: /does not exist/ }],
  ['is empty', { OAUTH2_API_KEY_FILE: 'folder/empty' }, { OAUTH2_API_KEY_FILE: /folder\/empty is empty/ }],
  ['is a folder', { OAUTH2_API_KEY_FILE: 'folder' }, { OAUTH2_API_KEY_FILE: /is a folder/ }],
  ['stands beside a value', { OAUTH2_API_KEY_FILE: 'key', OAUTH2_API_KEY: 'k' }, { OAUTH2_API_KEY: /Keep one/ }],
  ['holds a wrong value', { DATABASE_URL_FILE: 'key' }, { DATABASE_URL_FILE: /must be sqlite:/ }],
  ['has two lines', { OAUTH2_API_KEY_FILE: 'two' }, { OAUTH2_API_KEY_FILE: /one line/ }],
])('a _FILE that %s is an error', async (_case, env, expected) => {
  const [[name, pattern]] = Object.entries(expected);
  const files = { 'folder/empty': '\n', key: 'k', two: 'a\nb' };
  expect(await problemsOf(env, files)).toEqual({ [name]: expect.stringMatching(pattern) });
});

test.each([
  ['right', SECRETS, 0],
  ['wrong', eachSecret((name) => [name, `hush\u0007${KEY_BODY}`]), 1],
  ['given where a path belongs', eachSecret((name, value) => [`${name}_FILE`, value]), 1],
  ['under misspelt names', eachSecret((name, value) => [`${name}S`, value]), 1],
])('no secret is printed when they are %s', async (_case, env, code) => {
  for (const command of ['show-config', 'validate-config --json']) {
    const result = await commandsFor({ ...OTHERS, ...env }).run(command);
    expect(result.code).toBe(code);
    expect(result.stdout + result.stderr).toMatch(/OAUTH2_|"valid": true/);
    for (const secret of ['hush', KEY_BODY]) expect(result.stdout + result.stderr).not.toContain(secret);
  }
});

test('with no secret set, one is made once, for its owner alone, and survives an editor', async () => {
  const { app } = await startWithProvider({ OAUTH2_SECRET: '' });
  const file = join(app.cwd, 'keys/secret');
  const secret = readFileSync(file, 'utf8');
  const { token } = await app.login();
  expect([statSync(file).mode & 0o777, readdirSync(join(app.cwd, 'keys'))]).toEqual([0o600, ['secret']]);
  expect(secret).toMatch(/^[\w-]{43}\n$/);

  await app.restart();
  expect(readFileSync(file, 'utf8')).toBe(secret);
  writeFileSync(file, SAVED_AS['UTF-16 from PowerShell'](secret));
  await app.restart();
  expect(await app.verify(token)).toBe(200);
  expect(JSON.stringify(app.logs)).not.toContain(secret.trim());
});

test('a missing or wrong secret beside a store with data stops the start and overwrites nothing', async () => {
  const { app } = await startWithProvider({ OAUTH2_SECRET: '' });
  const { token, browser } = await app.login();
  await app.stop();
  const [file, store] = [join(app.cwd, 'keys/secret'), app.env().DATABASE_URL.replace('sqlite:', '')];
  const [secret, data] = [readFileSync(file, 'utf8'), readFileSync(store)];
  rmSync(file);

  const serve = (env) => commandsFor({ ...app.env(), ...env }, app.cwd).fails('serve');
  expect(await serve()).toMatch(/^OAUTH2_SECRET: is not set, and .*secret is missing.*Nothing was changed/);
  expect(await serve({ OAUTH2_SECRET: SECRET })).toMatch(/^OAUTH2_SECRET: does not decrypt this database/);
  expect([existsSync(file), readFileSync(store).equals(data)]).toEqual([false, true]);

  await app.restart({ OAUTH2_SECRET: secret });
  expect([await app.verify(token), (await browser.send(`${app.url}/token`)).status]).toEqual([200, 200]);
});
