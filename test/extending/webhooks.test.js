import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import { createLog } from '../../src/base/log.js';
import { HOUR, MINUTE, SECOND } from '../../src/base/time.js';
import { deliverWebhooks } from '../../src/events/webhooks.js';
import { loadConfig } from '../../src/server/load-config.js';
import { startServer } from '../../src/server/start.js';
import { clientFor } from '../support/client.js';
import { onBothDatabases } from '../support/databases.js';
import { freePort, listen, tempFolder } from '../support/machine.js';
import { baseEnv, startPassmint, startWithProvider } from '../support/passmint.js';
import { servePassmint } from '../support/processes.js';

const SECRET = `whsec_${Buffer.from('a-webhook-secret-for-tests-only').toString('base64')}`;

/** It answers with `status`, or not at all if that is `hang`. */
async function startReceiver(status = 204) {
  const receiver = { status, received: [] };
  const server = createServer(async (request, response) => {
    const body = await text(request);
    receiver.received.push({ path: request.url, headers: request.headers, body, event: JSON.parse(body) });
    if (receiver.status !== 'hang') response.writeHead(receiver.status, { location: '/elsewhere' }).end();
  });
  const url = `http://127.0.0.1:${await listen(server)}/hooks/secret-path`;
  return Object.assign(receiver, { env: { OAUTH2_WEBHOOK_URL: url, OAUTH2_WEBHOOK_SECRET: SECRET } });
}

const addUser = (app, username = 'ada') => app.admin('POST', '/users', { username });
const outbox = (service) => service.db.selectFrom('outbox').selectAll().execute();

test('each event is posted as the audit log has it, with a signature that standardwebhooks verifies', async () => {
  const { env, received } = await startReceiver();
  const { app } = await startWithProvider(env, { mock: { users: [{ sub: 'Łucja' }] } });
  await app.login();
  await expect.poll(() => received).toHaveLength(2);

  const events = received.map(({ body, headers }) => new Webhook(SECRET).verify(body, headers));
  expect(events).toEqual(expect.arrayContaining(await app.events('')));
  const [{ body, headers, event }] = received;
  expect(Object.keys(event)).toEqual(['id', 'type', 'timestamp', 'data']);
  expect(headers).toMatchObject({ 'webhook-id': event.id, 'content-type': 'application/json' });
  expect(() => new Webhook(SECRET).verify(body.replace('Łucja', 'admin'), headers)).toThrow();
});

test('a failed delivery is tried again from 5 s on, under the same id, and given up after nine tries', async ({
  onTestFinished,
}) => {
  const { env, received } = await startReceiver(500);
  // A clock that stands still, so that the schedule can be checked to the millisecond.
  let now = Date.now();
  const settings = { ...(await baseEnv()), ...env };
  const config = await loadConfig({ env: settings, cwd: tempFolder(), keyFiles: [] });
  const { service, close } = await startServer(config, { clock: () => now, log: createLog('silent') });
  onTestFinished(close);
  await addUser(clientFor(settings.OAUTH2_BASE_URL));

  const delays = [5 * SECOND, 30 * SECOND, 5 * MINUTE, 30 * MINUTE, 2 * HOUR, 5 * HOUR, 10 * HOUR, 24 * HOUR];
  for (const [index, delay] of delays.entries()) {
    await expect.poll(() => outbox(service)).toMatchObject([{ attempts: index + 1, due_at: now + delay }]);
    expect(received[index].headers['webhook-timestamp']).toBe(String(Math.floor(now / 1000)));
    now += delay - 1;
    await deliverWebhooks(service);
    expect(received).toHaveLength(index + 1);
    now += 1;
    await deliverWebhooks(service);
  }
  await expect.poll(() => outbox(service)).toEqual([]);
  expect(received).toHaveLength(9);
  expect(new Set(received.map(({ headers, body }) => headers['webhook-id'] + body)).size).toBe(1);
});

test.each([307, 'hang'])("a receiver's %s counts as a failure, and its path stays out of the log", async (status) => {
  const receiver = await startReceiver(status);
  const app = await startPassmint({ ...receiver.env, OAUTH2_HTTP_TIMEOUT: '1s' });
  await addUser(app);
  await expect.poll(() => app.logs.map(({ msg }) => msg)).toContain('webhook failed');

  receiver.status = 200;
  app.advance(5 * SECOND);
  await expect.poll(() => outbox(app.service())).toEqual([]);
  expect(receiver.received.length).toBeGreaterThan(1);
  expect(receiver.received.map(({ path }) => path)).not.toContain('/elsewhere');
  expect(JSON.stringify(app.logs)).not.toContain('secret-path');
});

test("a deleted user's personal data is not sent later", async () => {
  const receiver = await startReceiver(500);
  const app = await startPassmint(receiver.env);
  await addUser(app, 'to-be-forgotten');
  await expect.poll(() => receiver.received.length).toBeGreaterThan(0);
  await app.admin('DELETE', '/users/to-be-forgotten');

  receiver.status = 204;
  await expect
    .poll(() => {
      app.advance(MINUTE);
      return outbox(app.service());
    })
    .toEqual([]);
  expect(receiver.received.findLast(({ event }) => event.type === 'user.registered').body).not.toContain('forgotten');
});

onBothDatabases('the outbox', (database) => {
  test('is shared by replicas, which send each event once', async () => {
    const { env, received } = await startReceiver();
    const app = await startPassmint(env, { database });
    const replica = await startPassmint({ ...app.env(), PORT: String(await freePort()) });
    await Promise.all(Array.from({ length: 30 }, (_, index) => addUser(app, `user-${index}`)));
    await Promise.all([app, replica].map((node) => deliverWebhooks(node.service())));

    await expect.poll(() => outbox(app.service())).toEqual([]);
    expect(received.map(({ event }) => event.id).sort()).toEqual((await app.events('')).map(({ id }) => id));
  });

  test('outlives kill -9, with an event in mid-delivery and one that was waiting', async () => {
    const receiver = await startReceiver('hang');
    const env = { ...(await baseEnv(database)), ...receiver.env };
    const first = await servePassmint(env);
    await addUser(first, 'ada');
    await expect.poll(() => receiver.received).toHaveLength(1);
    await addUser(first, 'bob');
    await first.stop('SIGKILL');

    Object.assign(receiver, { status: 204, received: [] });
    (await startPassmint(env)).advance(MINUTE);
    await expect.poll(() => receiver.received.map(({ event }) => event.data.username).sort()).toEqual(['ada', 'bob']);
  });
});
