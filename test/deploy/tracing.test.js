import { executionAsyncId } from 'node:async_hooks';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { MINUTE } from '../../src/base/time.js';
import { onBothDatabases } from '../support/databases.js';
import { beginAppLogin, startWithGrants } from '../support/grants.js';
import { listen } from '../support/machine.js';
import { startPassmint, startWithProvider } from '../support/passmint.js';

const TRACE_ID = '0af7651916cd43dd8448eb211c80319c';
const TRACEPARENT = `00-${TRACE_ID}-b7ad6b7169203331-01`;

async function startReceiver(status = 204) {
  const receiver = { status, received: [] };
  const server = createServer(async (request, response) => {
    receiver.received.push({ event: await json(request), traceparent: request.headers.traceparent });
    response.writeHead(receiver.status).end();
  });
  const env = {
    OAUTH2_WEBHOOK_URL: `http://127.0.0.1:${await listen(server)}`,
    OAUTH2_WEBHOOK_SECRET: Buffer.from('a-webhook-secret-for-tests-only').toString('base64'),
  };
  return Object.assign(receiver, { env });
}

/** Signs in with this header on the callback, and gives what the provider's token endpoint got. */
async function tracedLogin({ app, provider }, traceparent) {
  const browser = app.agent();
  const { callback } = await app.begin(browser);
  await browser.send(callback, { headers: { traceparent } });
  expect(await app.verify(browser.cookie(app.base, 'auth_token'))).toBe(200);
  return provider.requests.findLast(({ endpoint }) => endpoint === 'token').headers.traceparent;
}

test("a login's traceparent reaches the log, the provider and the webhook", async () => {
  const { env, received } = await startReceiver();
  const { app, provider } = await startWithProvider(env);
  expect(await tracedLogin({ app, provider }, TRACEPARENT)).toBe(TRACEPARENT);
  expect(provider.requests.findLast(({ endpoint }) => endpoint === 'userinfo').headers.traceparent).toBe(TRACEPARENT);
  expect(app.logs.filter((line) => line.traceparent)).toMatchObject([
    { msg: 'request', route: '/auth/callback', trace_id: TRACE_ID, traceparent: TRACEPARENT },
  ]);
  await expect.poll(() => received.map(({ traceparent }) => traceparent)).toEqual([TRACEPARENT, TRACEPARENT]);
});

test('requests that overlap each keep their own trace, and one without gets none', async () => {
  const { app, provider } = await startWithGrants();
  const logins = [];
  for (let index = 1; index <= 6; index++) {
    const traceparent = index % 2 ? `00-${String(index).repeat(32)}-b7ad6b7169203331-00` : undefined;
    logins.push({ traceparent, json: await beginAppLogin(app) });
  }
  await Promise.all(logins.map(({ json, traceparent }) => app.send('/token', { json, headers: { traceparent } })));

  const exchanges = provider.requests.filter(({ endpoint }) => endpoint === 'token');
  expect(new Map(exchanges.map(({ form, headers }) => [form.get('code'), headers.traceparent]))).toEqual(
    new Map(logins.map(({ json, traceparent }) => [json.code, traceparent])),
  );
});

test('an invalid traceparent is ignored, and a later version is passed on as version 00', async () => {
  const site = await startWithProvider();
  const invalid = [
    ...['', 'nonsense', TRACEPARENT.toUpperCase(), TRACEPARENT.slice(0, -1), `${TRACEPARENT}-more`],
    ...[`ff${TRACEPARENT.slice(2)}`, `00-${'0'.repeat(32)}-b7ad6b7169203331-01`, `00-${TRACE_ID}-${'0'.repeat(16)}-01`],
    [TRACEPARENT, TRACEPARENT],
  ];
  for (const header of invalid) expect(await tracedLogin(site, header), String(header)).toBeUndefined();
  expect(site.app.logs.filter((line) => line.traceparent || line.trace_id)).toEqual([]);
  expect(await tracedLogin(site, `01${TRACEPARENT.slice(2)}-more`)).toBe(TRACEPARENT);
});

test('Node.js tracks no promises once a traced request has ended', async () => {
  // Outside its promise hooks, Node.js gives the continuation of a promise no id of its own.
  const distinctIds = async () =>
    new Set(await Promise.all([1, 2].map(() => Promise.resolve().then(executionAsyncId)))).size;
  const site = await startWithProvider();
  const before = await distinctIds();
  await tracedLogin(site, TRACEPARENT);
  await expect.poll(distinctIds).toBe(before);
});

onBothDatabases('the outbox', (database) => {
  test('keeps the traceparent for a retry after a restart', async () => {
    const receiver = await startReceiver(500);
    const app = await startPassmint(receiver.env, { database });
    const headers = { traceparent: TRACEPARENT };
    await app.send('/admin/users', { json: { username: 'ada' }, bearer: app.env().OAUTH2_ADMIN_TOKEN, headers });
    await expect.poll(() => app.logs.some(({ msg }) => msg === 'webhook failed')).toBe(true);

    await app.restart();
    receiver.status = 204;
    receiver.received.length = 0;
    app.advance(MINUTE);
    await expect.poll(() => receiver.received).toHaveLength(1);
    await app.admin('POST', '/users', { username: 'ben' });
    await expect.poll(() => receiver.received.map(({ traceparent }) => traceparent)).toEqual([TRACEPARENT, undefined]);
  });
});
