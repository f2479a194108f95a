import { expect, test } from 'vitest';
import { createAgent } from '../support/agent.js';
import { baseEnv, startProvider, startWithProvider } from '../support/passmint.js';
import { launchPassmint } from '../support/processes.js';
import { commandsFor } from './support.js';

async function testLogin(env, ...args) {
  const running = launchPassmint(['test-login', ...args], { env });
  const [url] = await running.waitFor(/http\S+ticket=\S+(?=\n)/);
  expect((await createAgent().follow(url)).text).toContain('The test is finished');
  return { code: await running.exited, ...running.output };
}

test('test-login serves the callback itself when the service is not running', async () => {
  const provider = await startProvider({ users: [{ sub: 'ada', shoe_size: 38 }] });
  const { code, stdout } = await testLogin({ ...(await baseEnv()), ...provider.env });
  expect(stdout).toMatch(/Claims received.*shoe_size +38.*user_id +sub +"ada".*Admitted at oauth2. Rule: new_user/s);
  expect(code).toBe(0);
});

test('test-login fails for a user who would have to wait, whom the commands then list, approve and rename', async () => {
  const { app } = await startWithProvider({ OAUTH2_REQUIRE_APPROVAL: 'true' }, { mock: { users: [{ sub: 'ada' }] } });
  const { code, stdout } = await testLogin(app.env(), 'oauth2', '--json');
  expect({ code, ...JSON.parse(stdout) }).toMatchObject({
    code: 1,
    rule: 'require_approval',
    received: { sub: 'ada' },
  });

  const { json } = commandsFor(app.env(), app.cwd);
  await app.login();
  await app.admin('POST', '/users', { username: 'ben' });
  expect(await json('users list --pending')).toMatchObject([{ username: 'ada', pending: true }]);
  expect(await json('users approve ada')).toMatchObject({ pending: false, disabled: false });
  expect(await json('users rename ada lovelace')).toMatchObject({ username: 'lovelace' });
  expect((await app.login()).claims.username).toBe('lovelace');
});
