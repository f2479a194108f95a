import { decodeProtectedHeader } from 'jose';
import { expect, test } from 'vitest';
import { MINUTE } from '../../src/base/time.js';
import { MINTING, mintAt } from '../support/keys.js';
import { startPassmint, startWithProvider } from '../support/passmint.js';

const signerOf = async (app) => decodeProtectedHeader(await mintAt(app)).kid;

test('a clock that is set back to before the first key does not stop the signing, even across a restart', async () => {
  const { app } = await startWithProvider(MINTING);
  const first = await signerOf(app);
  app.advance(-2 * MINUTE);
  expect([(await app.send('/readyz')).status, await app.verify((await app.login()).token)]).toEqual([200, 200]);
  await app.restart();
  expect([await signerOf(app), (await app.admin('GET', '/keys')).body.items.length]).toEqual([first, 1]);
});

test('a rotation while the clock is behind takes effect, and still holds when the clock has caught up', async () => {
  const app = await startPassmint(MINTING);
  const first = await signerOf(app);
  app.advance(-10 * MINUTE);
  const { kid } = (await app.admin('POST', '/keys/rotate')).body;
  const signers = [await signerOf(app)];
  for (const step of [MINUTE, 20 * MINUTE]) {
    app.advance(step);
    signers.push(await signerOf(app));
  }
  expect(signers).toEqual([first, kid, kid]);
});
