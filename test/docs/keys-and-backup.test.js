// The commands of docs/keys.md, and the SQLite backup of docs/operations.md. test/operations restores both kinds of backup.
import { createPublicKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needsProgram } from '../support/machine.js';
import { samplesOf } from './markdown.js';
import { createProject } from './project.js';

needsProgram('openssl');

test('a key can be exported, rotated and replaced by your own, and a backup has them all', async () => {
  const [listAndExport, rotate, generate] = samplesOf('docs/keys.md', 'sh');
  const [backUp] = samplesOf('docs/operations.md', 'sh')[0].split('\n');
  const { shell, cwd } = createProject();
  const publicKeyIn = (name) => createPublicKey(readFileSync(join(cwd, name))).export({ format: 'pem', type: 'spki' });

  expect(await shell(listAndExport)).toContain('signing');
  const first = publicKeyIn('public.pem');
  expect(await shell(rotate)).toContain('pending');

  await shell(generate);
  await shell(listAndExport, { env: { JWT_PRIVATE_KEY_FILE: 'signing-key.pem' } });
  expect(publicKeyIn('public.pem')).toBe(publicKeyIn('signing-key.pem'));
  expect(publicKeyIn('public.pem')).not.toBe(first);

  await shell(backUp);
  const keys = await shell('passmint keys list --json', { env: { DATABASE_URL: 'sqlite:passmint-backup.db' } });
  expect(
    JSON.parse(keys)
      .map(({ source }) => source)
      .sort(),
  ).toEqual(['operator', 'own', 'own']);
});
