import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MINTING, mintAt } from '../support/keys.js';
import { needs, ROOT } from '../support/machine.js';
import { startPassmint } from '../support/passmint.js';
import { launch } from '../support/processes.js';

const PAGE = readFileSync(join(ROOT, 'docs/verifying-tokens.md'), 'utf8');
const PYTHON = '/usr/bin/python3';

describe.each([
  ['js', process.execPath, ['--input-type=module']],
  ['python', PYTHON, ['-']],
])('the %s example in docs/verifying-tokens.md', (language, program, args) => {
  if (program === PYTHON) needs(spawnSync(PYTHON, ['-c', 'import jwt, cryptography']).status === 0, 'PyJWT');

  test('reads a good token and throws on a forged one', async () => {
    const app = await startPassmint({ ...MINTING, JWT_ALGORITHM: 'RS256' });
    const input = PAGE.split(`\`\`\`${language}\n`)[1].split('```')[0].replace('http://localhost:5000', app.local);
    async function run(TOKEN) {
      const { exited, output } = launch(program, args, { cwd: ROOT, env: { TOKEN }, input });
      return { code: await exited, ...output };
    }
    const [token, other] = [await mintAt(app), await mintAt(app)];

    expect(await run(token)).toMatchObject({ code: 0, stdout: 'robot search,retrieve\n' });
    const forged = token.replace(/[^.]+$/, other.split('.')[2]);
    expect(await run(forged)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/signature verification failed/i),
    });
  });
});
