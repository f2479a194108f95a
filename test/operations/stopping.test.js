import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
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

test('SIGTERM ends it even if the reader of its log goes away meanwhile', async () => {
  const node = await (await prepareCluster('sqlite')).serve();
  node.child.stdout.once('data', () => node.child.stdout.destroy());
  expect(await node.stop('SIGTERM')).toBe(0);
});
