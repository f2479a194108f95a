import { expect, test } from 'vitest';
import { startWith } from '../providers/support/service.js';
import { needsGitea, startGitea } from '../support/gitea.js';
import { baseEnv } from '../support/passmint.js';

needsGitea();

test('the preset admits the members of a team at a real Gitea, and nobody else', async () => {
  const [gitea, env] = [await startGitea(), await baseEnv()];
  for (const name of ['ada', 'ben', 'cleo']) await gitea.addUser(name);
  await gitea.addTeam('lab', 'ops', ['ada', 'cleo']);
  const { issuer: site, ...client } = await gitea.addClient(`${env.OAUTH2_BASE_URL}/auth/callback`);
  const { app, login } = await startWith({ preset: 'gitea', site, ...client, allowed_groups: 'lab:ops' }, env);
  const loginAs = async (name, options) => login({ browser: await gitea.browserOf(app.agent(), name, options) });

  // Gitea calls this address verified, though it has sent no mail.
  expect((await loginAs('ada')).claims).toMatchObject({
    username: 'ada',
    email: 'ada@example.org',
    email_verified: false,
    groups: ['lab', 'lab:ops'],
  });
  expect((await loginAs('ben')).reason).toBe('group_not_allowed');
  expect((await loginAs('cleo', { consents: false })).reason).toBe('access_denied');
});
