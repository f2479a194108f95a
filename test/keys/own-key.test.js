import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SignJWT } from 'jose';
import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/time.js';
import { kidOf, kidsOf, MINTING, mintAt, newKey, pemOf, statusesOf } from '../support/keys.js';
import { tempFolder } from '../support/machine.js';
import { startPassmint } from '../support/passmint.js';

async function startWithKeyFile(key) {
  const cwd = tempFolder();
  mkdirSync(join(cwd, 'keys'));
  const putKey = (next) => writeFileSync(join(cwd, 'keys/jwt_key'), pemOf(next));
  putKey(key);
  return { app: await startPassmint(MINTING, { cwd }), putKey };
}

test('after a swap of the key file, the old key stays published until its last token expires', async () => {
  const oldKey = newKey();
  const { app, putKey } = await startWithKeyFile(oldKey);
  app.advance(48 * HOUR);
  const old = await mintAt(app);
  putKey(newKey());
  await app.restart();
  const fresh = await mintAt(app);

  app.advance(23 * HOUR);
  expect(await statusesOf(app)).toEqual({ [kidOf(fresh)]: 'signing', [kidOf(old)]: 'retiring' });
  expect([await app.verify(old), await app.verify(fresh), await kidsOf(app)]).toEqual([
    200,
    200,
    [fresh, old].map(kidOf),
  ]);

  // Whoever still holds the old key can make a token that lasts, but not one that outlasts the key.
  const lasting = await new SignJWT({ iss: 'dserver', aud: 'dserver', sub: 'ada' })
    .setProtectedHeader({ alg: 'ES256', kid: kidOf(old) })
    .setExpirationTime('1y')
    .sign(oldKey);
  expect(await app.verify(lasting)).toBe(200);
  app.advance(2 * HOUR);
  expect([await app.verify(lasting), await kidsOf(app)]).toEqual([401, [kidOf(fresh)]]);
});

test("moving from Passmint's key to the operator's and back signs nobody out", async () => {
  const app = await startPassmint(MINTING);
  const tokens = [await mintAt(app)];
  for (const JWT_PRIVATE_KEY of [pemOf(newKey()), '']) {
    await app.restart({ JWT_PRIVATE_KEY });
    tokens.push(await mintAt(app));
  }
  expect(new Set(tokens.map(kidOf)).size).toBe(2);
  expect(await Promise.all(tokens.map(app.verify))).toEqual([200, 200, 200]);
});

test("the operator's key is never stored, rotated, or revoked while in use, and once revoked stops the start", async () => {
  const leaked = newKey();
  const { app, putKey } = await startWithKeyFile(leaked);
  const token = await mintAt(app);
  expect(await app.service().db.selectFrom('signing_keys').select('private_key').execute()).toEqual([
    { private_key: null },
  ]);
  expect((await app.admin('POST', '/keys/rotate')).body.error).toBe('read_only');
  expect((await app.admin('DELETE', `/keys/${kidOf(token)}`)).body.error).toBe('read_only');

  putKey(newKey());
  await app.restart();
  await app.admin('DELETE', `/keys/${kidOf(token)}`);
  expect(await app.verify(token)).toBe(401);
  putKey(leaked);
  await expect(app.restart()).rejects.toThrow(/JWT_PRIVATE_KEY_FILE: holds a key that has been revoked/);
});
