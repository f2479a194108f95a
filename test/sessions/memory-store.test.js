import { expect, test } from 'vitest';
import { startWithProvider } from '../support/passmint.js';

test('a store in memory gets a warning, since a restart signs everyone out', async () => {
  const { app } = await startWithProvider({ DATABASE_URL: 'sqlite::memory:' });
  expect(app.service().config.warnings).toEqual([expect.stringContaining('in memory')]);
  const { token } = await app.login();
  expect(await app.verify(token)).toBe(200);
  await app.restart();
  expect(await app.verify(token)).toBe(401);
});
