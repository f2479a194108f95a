import { createPublicKey } from 'node:crypto';
import { cpSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { decodeProtectedHeader, jwtVerify } from 'jose';
import { expect, test } from 'vitest';
import { freePort, tempFolder } from '../support/machine.js';
import { SECRET, startPassmint, startWithProvider } from '../support/passmint.js';
import { commandsFor } from './support.js';

test('keys are exported, rotated and revoked beside the running service', async () => {
  const { app } = await startWithProvider();
  const cli = commandsFor(app.env(), app.cwd);
  const { token } = await app.login();
  const old = decodeProtectedHeader(token).kid;

  const pem = await cli.ok('keys export');
  expect(pem).toMatch(/^-----BEGIN PUBLIC KEY-----\n[^-]+-----END PUBLIC KEY-----\n$/);
  expect((await jwtVerify(token, createPublicKey(pem))).payload.sub).toBe('ada');

  const { kid } = await cli.json('keys rotate');
  await expect.poll(async () => decodeProtectedHeader((await app.login()).token).kid).toBe(kid);
  expect(await app.verify(token)).toBe(200);
  expect(await cli.json('keys list')).toMatchObject([
    { kid, status: 'signing' },
    { kid: old, status: 'retiring' },
  ]);
  const jwks = await cli.json('keys export');
  expect(jwks).toEqual((await app.send('/.well-known/jwks.json')).body);
  expect(jwks.keys.map(({ d }) => d)).toEqual([undefined, undefined]);

  await cli.ok(`keys revoke ${old}`);
  await expect.poll(() => app.verify(token)).toBe(401);
  expect(await cli.fails(`keys export ${old}`)).toContain('revoked');
});

test.each(['-Vkey', '-hkey', '--key'])('a key id such as %s is not taken for a flag', async (kid) => {
  const cli = commandsFor({ JWT_ALGORITHM: 'EdDSA' });
  expect(await cli.fails(`keys revoke ${kid}`)).toBe('There is no key with this id.\n');
});

test('test-jwt prints a token that the service accepts but does not renew', async () => {
  const app = await startPassmint();
  const cli = commandsFor(app.env(), app.cwd);

  const token = (await cli.ok('test-jwt')).trimEnd();
  expect((await app.post('/verify', { token })).body.claims).toMatchObject({
    sub: 'test@example.com',
    provider: 'cli',
    permissions: ['search', 'retrieve'],
  });
  expect((await app.post('/refresh', { token })).status).toBe(401);
  expect(await cli.json('test-jwt --username ada --permissions read')).toMatchObject({
    valid: true,
    claims: { username: 'ada', permissions: ['read'] },
  });
});

test('a backup of a live store restores its users and keys, with the secret and not without', async () => {
  const { app } = await startWithProvider({ OAUTH2_SECRET: '' });
  const cli = commandsFor(app.env(), app.cwd);
  const { token } = await app.login();
  const [cwd, file] = [tempFolder(), join(app.cwd, 'copies/monday.db')];

  expect(await cli.ok('backup copies/monday.db')).toMatch(/restore also needs the secret.*keys.secret/);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const copy = readFileSync(file);
  expect(await cli.fails('backup copies/monday.db')).toContain('never replaced');
  expect(readFileSync(file).equals(copy)).toBe(true);

  const settings = { DATABASE_URL: `sqlite:${file}`, OAUTH2_SECRET: '' };
  await expect(startPassmint(settings, { cwd })).rejects.toThrow('OAUTH2_SECRET');
  cpSync(join(app.cwd, 'keys'), join(cwd, 'keys'), { recursive: true });
  const restored = await startPassmint(settings, { cwd });
  expect(await restored.verify(token)).toBe(200);
  expect((await restored.admin('GET', '/users/ada')).status).toBe(200);
});

test('backup says what to do with PostgreSQL, and where it found no store', async () => {
  const env = { DATABASE_URL: `postgres://127.0.0.1:${await freePort()}/passmint`, OAUTH2_SECRET: SECRET };
  expect(await commandsFor(env).fails('backup copy.db')).toMatch(/pg_dump.*OAUTH2_SECRET/);
  expect(await commandsFor().fails('backup copy.db')).toMatch(/no database at .*passmint.db/);
});

test('console-link lets an operator in once, before any provider exists', async () => {
  const app = await startPassmint();
  const link = (await commandsFor(app.env(), app.cwd).ok('console-link')).trimEnd();
  async function statusAfterEntering() {
    const browser = app.agent();
    await browser.send(link);
    await browser.send(`${app.url}/console/enter`, { form: new URL(link).searchParams, headers: { origin: app.base } });
    return (await browser.send(`${app.url}/admin/providers`)).status;
  }
  expect([await statusAfterEntering(), await statusAfterEntering()]).toEqual([200, 401]);
});
