// The samples of docs/verifying-tokens.md, against a service that `passmint init` has set up.
import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { freePort, needs, needsProgram } from '../support/machine.js';
import { startProvider } from '../support/passmint.js';
import { samplesOf } from './markdown.js';
import { createProject } from './project.js';

const PAGE = 'docs/verifying-tokens.md';
const PYTHON = '/usr/bin/python3';
const [MINT, ASK] = samplesOf(PAGE, 'sh');

async function startAfterInit() {
  const { issuer, clientId, clientSecret } = await startProvider();
  const project = createProject({ ports: { 5000: await freePort() } });
  const input = `${clientId}\n${clientSecret}\n`;
  await project.shell(`passmint init --base-url http://localhost:5000 --issuer ${issuer}`, { input });
  await project.startCommand('passmint serve').waitFor(/"msg":"ready"/);
  const token = await project.shell(`${MINT}printf %s "$TOKEN"`);
  const [header, payload, signature] = token.split('.');
  const claims = { ...JSON.parse(Buffer.from(payload, 'base64url')), permissions: ['admin'] };
  const forged = [header, Buffer.from(JSON.stringify(claims)).toString('base64url'), signature].join('.');
  return { project, token, forged };
}

async function expectToVerify(start, token, forged) {
  const run = async (TOKEN) => {
    const { exited, output } = start({ TOKEN });
    return { code: await exited, ...output };
  };
  expect(await run(token)).toMatchObject({ code: 0, stdout: 'ada read,write\n' });
  expect(await run(forged)).toMatchObject({ code: 1, stderr: expect.stringMatching(/signature verification failed/i) });
}

describe('with curl', () => {
  needsProgram('curl');

  test('asking accepts a good token and refuses a forged one', async () => {
    const { project, token, forged } = await startAfterInit();
    const ask = async (TOKEN) => JSON.parse(await project.shell(ASK, { env: { TOKEN } }));
    expect(await ask(token)).toMatchObject({ valid: true, claims: { username: 'ada' } });
    expect(await ask(forged)).toMatchObject({ valid: false });
  });
});

test('the Node.js sample reads a good token and throws on a forged one', async () => {
  const { project, token, forged } = await startAfterInit();
  await expectToVerify((env) => project.startScript(samplesOf(PAGE, 'js')[0], env), token, forged);
});

describe('with Python', () => {
  needs(spawnSync(PYTHON, ['-c', 'import jwt, cryptography']).status === 0, 'PyJWT');

  test('the sample reads a good token and throws on a forged one', async () => {
    const { project, token, forged } = await startAfterInit();
    const file = project.save('sample.py', samplesOf(PAGE, 'python')[0]);
    await expectToVerify((env) => project.start(PYTHON, [file], { env }), token, forged);
  });
});
