import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatEnvLine } from '../../src/config/env-file.js';
import { readEnvironment } from '../../src/config/environment.js';
import { SETTINGS } from '../../src/config/settings.js';
import { FIELD_NAMES } from '../../src/providers/fields.js';
import { PRESETS } from '../../src/providers/presets/index.js';
import { loadConfig } from '../../src/server/load-config.js';
import { tempFolder } from '../support/machine.js';
import { PROVIDER } from './support.js';

const seed = 20_240_229;

// Pieces that get past a first check, so that the later ones are reached too.
const PIECES = [
  ...['https://', 'http://', 'sqlite:', 'postgres://', 'example.org', '[::1]', '/.well-known/openid-configuration'],
  ...['__proto__', 'constructor', 'true', 'none', 'user_id', '-----BEGIN X-----', '-----END X-----', `$\{PORT}`],
  ...['0', '1', '99999999999', '1e400', 'd', '{"a":', ...'/\\:,.*%@?#=&{}[]"\'`$ \n\0é\ud800'],
];
const pieces = (from) => fc.array(fc.constantFrom(...from), { maxLength: 6 }).map((parts) => parts.join(''));
const text = fc.oneof(
  fc.string({ unit: 'binary' }),
  pieces(PIECES),
  fc.constantFrom(...PIECES),
  pieces(PIECES).map((rest) => `https://${rest}`),
);

const FIELD_SETTINGS = FIELD_NAMES.map((field) => `OAUTH2_${field.toUpperCase()}`);
const NAMES = [...Object.keys(SETTINGS), ...FIELD_SETTINGS, 'OAUTH2_SECRET_FILE', 'JWT_PRIVATE_KEY_FILE'];

async function expectConfigOrCodedError(env, cwd) {
  await loadConfig({ env, cwd, keyFiles: [] }).catch((error) => {
    if (error.code !== 'invalid_config') throw error;
    expect(Object.keys(error.fields)).not.toEqual([]);
    expect(error.message).not.toMatch(/: Invalid (input|key)/);
  });
}

test('any text as any setting gives a config or a coded error', async () => {
  const cwd = tempFolder();
  for (const [index, name] of NAMES.entries()) {
    const property = fc.asyncProperty(text, (value) => expectConfigOrCodedError({ ...PROVIDER, [name]: value }, cwd));
    await fc.assert(property, { seed: seed + index, numRuns: 30 });
  }
});

test('so do any fields over any preset', async () => {
  const cwd = tempFolder();
  const urls = FIELD_SETTINGS.filter((name) => /SITE|ISSUER|URL|TENANT/.test(name));
  const fields = fc.dictionary(fc.constantFrom(...FIELD_SETTINGS, ...urls, ...urls), text, { maxKeys: 3 });
  const property = fc.asyncProperty(fc.constantFrom('', ...PRESETS.keys()), fields, (OAUTH2_PRESET, env) =>
    expectConfigOrCodedError({ ...PROVIDER, OAUTH2_ISSUER: '', OAUTH2_PRESET, ...env }, cwd),
  );
  await fc.assert(property, { seed, numRuns: 1000 });
});

test('so does any content of .env', async () => {
  const cwd = tempFolder();
  const line = fc
    .tuple(fc.constantFrom('', '__proto__=', ...NAMES.map((name) => `${name}=`)), text)
    .map((parts) => parts.join(''));
  const property = fc.asyncProperty(
    fc.oneof(
      fc.uint8Array(),
      fc.array(line).map((lines) => lines.join('\n')),
    ),
    (content) => {
      writeFileSync(join(cwd, '.env'), content);
      return expectConfigOrCodedError({}, cwd);
    },
  );
  await fc.assert(property, { seed, numRuns: 200 });
});

test('a value that init writes reads back exactly', () => {
  const cwd = tempFolder();
  const value = pieces([...'a#$\'"`\\ =é“”', ' #', `$\{PORT}`, '\\n', '-----BEGIN ']).map((typed) => typed.trim());
  const property = fc.property(value.filter(Boolean), (typed) => {
    writeFileSync(join(cwd, '.env'), `${formatEnvLine('VALUE', typed)}\nPORT=1\n`);
    const env = readEnvironment({ env: {}, cwd });
    expect([env.text('VALUE'), env.text('PORT'), env.problems]).toEqual([typed, '1', {}]);
  });
  fc.assert(property, { seed, numRuns: 1000 });
});
