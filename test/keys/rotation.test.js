import { createLocalJWKSet, decodeProtectedHeader, jwtVerify } from 'jose';
import { beforeEach, describe, expect, test } from 'vitest';
import { ALGORITHMS } from '../../src/base/algorithms.js';
import { DAY, HOUR, MINUTE } from '../../src/base/time.js';
import { maintainKeys } from '../../src/tokens/rotation.js';
import { needsPostgres, onBothDatabases } from '../support/databases.js';
import { useFreshKeys } from '../support/key-pool.js';
import { jwksOf, kidOf, kidsOf, MINTING, mintAt, statusesOf } from '../support/keys.js';
import { startPassmint } from '../support/passmint.js';
import { sweepAfter } from '../support/sweeping.js';

beforeEach(useFreshKeys);

/** Moves the clock, and does what the background work would do within a second. */
async function pass(milliseconds, ...apps) {
  for (const app of apps) app.advance(milliseconds);
  await Promise.all(apps.map((app) => maintainKeys(app.service())));
}

test.each(ALGORITHMS)(
  '%s signs tokens that verify here and against the JWKS, which holds nothing private',
  async (alg) => {
    const app = await startPassmint({ ...MINTING, JWT_ALGORITHM: alg });
    const token = await mintAt(app);
    const jwks = await jwksOf(app);

    expect(decodeProtectedHeader(token)).toEqual({ alg, typ: 'JWT', kid: jwks.keys[0].kid });
    expect(jwks.keys).toEqual([expect.objectContaining({ alg, use: 'sig' })]);
    expect(['kty', 'kid', 'alg', 'use', 'n', 'e', 'crv', 'x', 'y']).toEqual(
      expect.arrayContaining(Object.keys(jwks.keys[0])),
    );
    expect((await jwtVerify(token, createLocalJWKSet(jwks))).payload.sub).toBe('robot');
    expect(await app.verify(token)).toBe(200);
  },
);

onBothDatabases('signing keys', (database) => {
  const start = (settings) => startPassmint({ ...MINTING, ...settings }, { database });

  test('on a schedule are published an hour before they sign, and stay until their last token expires', async () => {
    const app = await start({ JWT_KEY_ROTATION_DAYS: '30' });
    const [old] = await kidsOf(app);
    await pass(30 * DAY - HOUR - 5 * MINUTE, app);
    expect(await kidsOf(app)).toEqual([old]);

    await pass(5 * MINUTE, app);
    const [next] = await kidsOf(app);
    expect(await statusesOf(app)).toEqual({ [next]: 'pending', [old]: 'signing' });
    await pass(55 * MINUTE, app);
    const last = await mintAt(app);
    await pass(5 * MINUTE, app);
    expect([kidOf(last), kidOf(await mintAt(app))]).toEqual([old, next]);

    await pass(DAY - 10 * MINUTE, app);
    await app.restart();
    expect([await app.verify(last), await kidsOf(app)]).toEqual([200, [next, old]]);
    await pass(15 * MINUTE, app);
    expect([await app.verify(last), await kidsOf(app)]).toEqual([
      401,
      [expect.not.stringContaining(decodeProtectedHeader(last).kid)],
    ]);
    await sweepAfter(app, 0);
    await pass(0, app);
    expect([await app.verify(last), await statusesOf(app)]).toEqual([401, { [next]: 'signing' }]);
    expect(await app.events('key.rotated')).toHaveLength(1);
  });

  test('stay for tokens that were minted before JWT_TOKEN_TTL was shortened', async () => {
    const app = await start({ JWT_TOKEN_TTL: '7d' });
    const token = await mintAt(app);
    await app.restart({ JWT_TOKEN_TTL: '5m' });
    await app.admin('POST', '/keys/rotate');
    await pass(6 * DAY, app);
    expect(await app.verify(token)).toBe(200);
  });

  test('when revoked take their tokens with them, cached ones too, and a new key signs at once', async () => {
    const app = await start();
    const token = await mintAt(app);
    const checks = async () => [await app.verify(token), (await app.send('/forward', { bearer: token })).status];
    expect(await checks()).toEqual([200, 200]);

    expect((await app.admin('DELETE', `/keys/${kidOf(token)}`)).status).toBe(204);
    const fresh = await mintAt(app);
    expect([await checks(), await app.verify(fresh), await kidsOf(app)]).toEqual([[401, 401], 200, [kidOf(fresh)]]);
    await app.restart();
    expect([await checks(), await app.verify(fresh)]).toEqual([[401, 401], 200]);
    expect((await app.admin('DELETE', '/keys/unknown')).status).toBe(404);
  });
});

describe('signing keys on several replicas', () => {
  needsPostgres();
  const start = (settings) => startPassmint({ ...MINTING, ...settings }, { database: 'postgres' });
  const beside = (app, settings) => start({ DATABASE_URL: app.env().DATABASE_URL, ...settings });

  test('have one winner when replicas rotate at once, on schedule or by hand', async () => {
    const settings = { JWT_KEY_ROTATION_DAYS: '30' };
    const first = await start(settings);
    const apps = [first, await beside(first, settings), await beside(first, settings)];

    await pass(30 * DAY, ...apps);
    expect(await first.events('key.rotated')).toHaveLength(1);
    await pass(2 * HOUR, ...apps);
    const answers = await Promise.all(apps.map((app) => app.admin('POST', '/keys/rotate')));
    expect(new Set(answers.map(({ body }) => body.kid)).size).toBe(1);
    expect(await first.events('key.rotated')).toHaveLength(2);
    await pass(MINUTE, ...apps);
    for (const app of apps) expect(kidOf(await mintAt(app))).toBe(answers[0].body.kid);
  });

  test('of the old and the new JWT_ALGORITHM both work while replicas are restarted in turn', async () => {
    const old = await start();
    const changed = await beside(old, { JWT_ALGORITHM: 'EdDSA' });
    await pass(2 * DAY, old, changed);
    await old.service().keys.reload();

    const tokens = [await mintAt(old), await mintAt(changed)];
    expect(tokens.map((token) => decodeProtectedHeader(token).alg)).toEqual(['ES256', 'EdDSA']);
    for (const app of [old, changed]) await expect.poll(() => Promise.all(tokens.map(app.verify))).toEqual([200, 200]);
  });
});
