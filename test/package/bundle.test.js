// The command is a bundle, and most other tests run the source. These look for what bundling could change.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { ROOT, tempFolder } from '../support/machine.js';
import { baseEnv, startPassmint, startProvider } from '../support/passmint.js';
import { servePassmint } from '../support/processes.js';

const PACKAGE = pathToFileURL(join(ROOT, 'dist/index.js'));

test("the bundle describes the same API as the source, and knows the package's error class", async () => {
  const hooks = join(tempFolder(), 'hooks.mjs');
  writeFileSync(
    hooks,
    `import { PassmintError } from '${PACKAGE}';
    export function claims() {
      throw new PassmintError('forbidden', { detail: 'Only the operator reads this.' });
    }`,
  );
  const provider = await startProvider();
  const built = await servePassmint({ ...(await baseEnv()), ...provider.env, OAUTH2_HOOKS_MODULE: hooks });
  const source = await startPassmint(provider.env);

  const paths = async (app) => (await app.send('/openapi.json')).body.paths;
  expect(await paths(built)).toEqual(await paths(source));

  await built.agent().follow(`${built.url}/login`, (url) => url.includes('error='));
  await built.waitFor(/The claims hook failed: Only the operator reads this\./);
});

test('the bundle carries the licences of the packages in it', () => {
  const text = readFileSync(join(ROOT, 'dist/bundle/LICENSES.txt'), 'utf8');
  for (const name of ['fastify', 'kysely', 'zod', 'find-my-way']) expect(text).toContain(`# ${name} `);
  expect(text).toContain('Permission is hereby granted');
});
