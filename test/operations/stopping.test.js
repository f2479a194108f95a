import { once } from 'node:events';
import { copyFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { tempFolder } from '../support/machine.js';
import { runPassmint } from '../support/processes.js';
import { prepareCluster } from '../support/replicas.js';

test('SIGTERM finishes the login in flight, takes no new connection, and waits for no idle one', async () => {
  const { provider, serve } = await prepareCluster('sqlite');
  const node = await serve();
  const unused = connect(node.port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => unused.destroy());
  let release;
  provider.tokenResponse = (body) => new Promise((resolve) => (release = () => resolve(body)));
  const login = node.login();
  await expect.poll(() => release).toBeDefined();

  const exited = node.stop('SIGTERM');
  const tryConnecting = () => {
    const socket = connect(node.port, '127.0.0.1');
    return once(socket, 'connect').then(
      () => void socket.destroy(),
      ({ code }) => code,
    );
  };
  await expect.poll(tryConnecting).toBe('ECONNREFUSED');
  release();

  const { token } = await login;
  expect(await exited).toBe(0);
  expect(await (await serve()).verify(token)).toBe(200);
});

test('a backup of a running service restores its users, sessions, keys and revocations', async () => {
  const { env, serve } = await prepareCluster('sqlite');
  const node = await serve();
  const [kept, ended] = [await node.login(), await node.login()];
  await ended.browser.send(`${node.url}/logout`);
  const [backup, restored] = ['backup.db', 'passmint.db'].map((name) => join(tempFolder(), name));
  expect((await runPassmint(['backup', backup], { env })).code).toBe(0);
  await node.stop();

  copyFileSync(backup, restored);
  const again = await serve({ PORT: node.port, DATABASE_URL: `sqlite:${restored}` });
  expect([await again.verify(kept.token), await again.verify(ended.token)]).toEqual([200, 401]);
  const cookie = kept.browser.jar.getCookieStringSync(`${node.url}/me`);
  expect((await again.send('/me', { headers: { cookie } })).body.id).toBe(kept.claims.uid);
});
