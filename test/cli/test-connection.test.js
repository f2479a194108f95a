import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { findProgram, freePort, listen, needs, tempFolder } from '../support/machine.js';
import { startOidcProvider } from '../support/oidc-provider.js';
import { providerEnv, startPassmint, startProvider, startWithProvider } from '../support/passmint.js';
import { commandsFor } from './support.js';

// So that a name can fail to resolve without a question to any name server.
vi.mock('node:dns/promises', async (original) => {
  const dns = await original();
  const unknown = Object.assign(new Error('getaddrinfo ENOTFOUND'), { code: 'ENOTFOUND' });
  return {
    ...dns,
    lookup: (host, options) => (host === 'typo.localhost' ? Promise.reject(unknown) : dns.lookup(host, options)),
  };
});

const checksOf = async (app) => (await app.admin('POST', '/providers/oauth2/test')).body.checks;

async function failuresOf(app) {
  const failed = (await checksOf(app)).filter(({ status }) => status === 'failed');
  return failed.map(({ check, detail, fix = '' }) => `${check}: ${detail} ${fix}`);
}

test('test-connection prints a line for each check of each provider, and fails if one does', async () => {
  const real = await startOidcProvider({ redirect_uris: ['http://localhost:5000/auth/callback'] });
  const other = await startProvider();
  const cli = commandsFor({
    ...real.env,
    OAUTH2_PROVIDERS: 'corp',
    ...providerEnv('corp', { ...other.fields, client_secret: 'hush' }),
  });

  const { code, stdout } = await cli.run('test-connection');

  const passed = ['ok dns', 'skipped tls', 'ok discovery', 'ok issuer', 'ok keys', 'ok clock'];
  expect(
    stdout
      .trimEnd()
      .split('\n')
      .map((line) => line.trim().split(/ +/, 2).join(' ')),
  ).toEqual([
    ...['oauth2', ...passed, 'ok credentials', 'callback Register'],
    ...['corp', ...passed, 'FAILED credentials', 'callback Register'],
  ]);
  expect(stdout).not.toContain('hush');
  expect(code).toBe(1);
  expect(await cli.json('test-connection oauth2')).toMatchObject([{ provider: 'oauth2', ok: true }]);
});

test('with no provider there is nothing to pass', async () => {
  expect(await commandsFor().fails('test-connection')).toContain('passmint init');
});

const document = (changes) => ({ discovery: (usual) => ({ ...usual, ...changes }) });

test.each([
  ['a name that does not resolve', { OAUTH2_ISSUER: 'https://typo.localhost' }, {}, /^dns: typo.localhost .*spelling/],
  ['no discovery document', {}, { faults: { discovery: { status: 404 } } }, /^discovery: .*404.*issuer/],
  ['a page in its place', {}, { faults: { discovery: 'garbage' } }, /^discovery: .*issuer/],
  ['another issuer', {}, document({ issuer: 'http://127.0.0.1/other' }), /^issuer: (?=.*127.0.0.1:\d+)(?=.*\/other)/],
  ['no keys', {}, { faults: { jwks: { status: 200, body: { keys: [] } } } }, /^keys: .*holds no keys.*jwks_url/],
  ['keys that cannot be read', {}, { faults: { jwks: { status: 403 } } }, /^keys: .*403.*jwks_url/],
  ['a wrong secret', { OAUTH2_CLIENT_SECRET: 'wrong' }, {}, /^credentials: .*client_secret_(basic|post).*secret/],
  ['a wrong token URL', {}, { faults: { token: 'garbage' } }, /^credentials: .*token_url/],
])('%s fails one check, with the fix', async (_case, settings, mock, failure) => {
  const { app } = await startWithProvider(settings, { mock });
  expect(await failuresOf(app)).toEqual([expect.stringMatching(failure)]);
});

test('a closed port fails early, and what rests on it is skipped', async () => {
  const { app } = await startWithProvider({ OAUTH2_ISSUER: `http://127.0.0.1:${await freePort()}` });
  expect(await failuresOf(app)).toEqual([expect.stringMatching(/^tls: .*ECONNREFUSED.*firewall/)]);
  expect((await checksOf(app)).slice(2).map(({ status }) => status)).toEqual(Array(5).fill('skipped'));
});

test('a clock that is an hour off is found', async () => {
  const { app, provider } = await startWithProvider();
  const body = await (await fetch(`${provider.url}/.well-known/openid-configuration`)).json();
  provider.faults.discovery = { status: 200, body, headers: { date: new Date(Date.now() + 3_600_000).toUTCString() } };
  expect(await failuresOf(app)).toEqual([expect.stringMatching(/^clock: .* 3[56]\d\d s apart.*synchronisation/)]);
});

describe('a private certificate', () => {
  const openssl = needs(findProgram('openssl'), 'openssl');

  test('fails the TLS check with the setting that trusts it, and passes with that', async () => {
    const cwd = tempFolder();
    const request =
      'req -x509 -newkey ed25519 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
    execFileSync(openssl, request.split(' '), { cwd, stdio: 'ignore' });
    const [key, cert] = ['key', 'cert'].map((name) => readFileSync(join(cwd, name)));
    const port = await listen(createServer({ key, cert }, (_request, response) => response.end()));
    const env = { OAUTH2_ISSUER: `127.0.0.1:${port}`, OAUTH2_CLIENT_ID: 'id', OAUTH2_CLIENT_SECRET: 'hush' };
    const app = await startPassmint(env, { cwd });

    expect(await failuresOf(app)).toEqual([expect.stringMatching(/^tls: .*self.signed.*OAUTH2_CA_FILE\. $/)]);
    await app.restart({ OAUTH2_CA_FILE: 'cert' });
    expect((await checksOf(app))[1]).toMatchObject({ check: 'tls', status: 'ok' });
  });
});
