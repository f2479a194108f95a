import { expect, test } from 'vitest';
import { commandsFor } from '../cli/support.js';
import { needsGitea, startGitea } from '../support/gitea.js';
import { freePort, tempFolder } from '../support/machine.js';
import { startPassmint } from '../support/passmint.js';
import { QUICK, signIn } from './support/service.js';

needsGitea();

test('Gitea works from init, through the connection test, to a token with groups', async () => {
  const [gitea, port, cwd] = [await startGitea(), await freePort(), tempFolder()];
  const base = `http://127.0.0.1:${port}`;
  for (const name of ['ada', 'kim']) await gitea.addUser(name);
  await gitea.addTeam('lab', 'ops', ['ada']);
  const { issuer, client_id, client_secret } = await gitea.addClient(`${base}/auth/callback`);

  const cli = commandsFor({}, cwd);
  await cli.ok('init --allowed-groups lab:ops', [base, issuer, client_id, client_secret].join('\n'));
  expect(await cli.ok('test-connection')).toMatch(/ok +credentials/);
  const wrong = await commandsFor({ OAUTH2_CLIENT_SECRET: 'mistyped' }, cwd).run('test-connection');
  expect(wrong).toMatchObject({ code: 1, stdout: expect.stringMatching(/FAILED +credentials .*secret/) });

  const app = await startPassmint({ ...QUICK, PORT: String(port), OAUTH2_BASE_URL: base }, { cwd });
  const as = async (name, options) => signIn(app, { browser: await gitea.browserOf(app.agent(), name, options) });
  expect((await as('ada', { consents: false })).reason).toBe('access_denied');
  const { claims, detail, browser } = await as('ada');
  expect(detail ?? claims).toMatchObject({ sub: 'ada', groups: ['lab', 'lab:ops'] });
  expect(await as('kim')).toMatchObject({ reason: 'group_not_allowed', detail: expect.stringContaining('No groups') });

  await gitea.blockUser('ada');
  expect((await app.begin(browser)).callback).toBeUndefined();
});
