import { expect, test } from 'vitest';
import { needsGitea, startGitea } from '../support/gitea.js';
import { baseEnv } from '../support/passmint.js';
import { startWith } from './support/service.js';

needsGitea();

test('Gitea signs a member in with groups, and a blocked user is not sent back', async () => {
  const [gitea, env] = [await startGitea(), await baseEnv()];
  await gitea.addUser('ada');
  await gitea.addTeam('lab', 'ops', ['ada']);
  const fields = await gitea.addClient(`${env.OAUTH2_BASE_URL}/auth/callback`);
  const { app, login } = await startWith({ ...fields, scope: 'openid profile email groups' }, env);
  const browser = await gitea.browserOf(app.agent(), 'ada');
  const { claims, detail } = await login({ browser });
  expect(detail ?? claims.groups).toEqual(['lab', 'lab:ops']);
  await gitea.blockUser('ada');
  expect((await app.begin(browser)).callback).toBeUndefined();
});
