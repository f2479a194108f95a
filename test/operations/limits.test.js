import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { decodeJwt } from 'jose';
import { describe, expect, test, vi } from 'vitest';
import { buildApp } from '../../src/server/app.js';
import { onBothDatabases } from '../support/databases.js';
import { MINTING, mintAt } from '../support/keys.js';
import { listen } from '../support/machine.js';
import { startPassmint, startWithProvider } from '../support/passmint.js';
import { APP_FLOW, appLogin } from '../support/replicas.js';

const KIB = 1024;

/** Sends these very bytes, and reads until the service closes the connection. */
async function sendRaw(app, request) {
  const socket = connect(app.env().PORT, '127.0.0.1');
  await once(socket, 'connect');
  socket.write(request);
  const [head, body] = (await text(socket)).split('\r\n\r\n');
  return { status: Number(head.split(' ')[1]), body: JSON.parse(body) };
}

const refusal = (status, error, words) => ({
  status,
  body: { error, error_description: expect.stringContaining(words) },
});

describe('a request is refused, naming the limit,', () => {
  test('with a body over 256 KiB, before it has been sent', async () => {
    const app = await startPassmint(MINTING);
    const tooLarge = refusal(413, 'body_too_large', '256 KiB');
    const token = 'x'.repeat(256 * KIB - '{"token":""}'.length);
    expect(await app.verify(token)).toBe(401);

    for (const path of ['/verify', '/token', '/callback']) {
      for (const type of ['application/json', 'application/x-www-form-urlencoded', 'text/plain']) {
        const head = `POST /auth${path} HTTP/1.1\r\nHost: a\r\nContent-Type: ${type}\r\nContent-Length: ${256 * KIB + 1}`;
        expect(await sendRaw(app, `${head}\r\n\r\n`)).toMatchObject(tooLarge);
      }
    }
    const chunked =
      'POST /auth/verify HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nTransfer-Encoding: chunked';
    expect(await sendRaw(app, `${chunked}\r\n\r\nfffff\r\n${'x'.repeat(256 * KIB + 1)}`)).toMatchObject(tooLarge);
  });

  test('with headers over 64 KiB', async () => {
    const app = await startPassmint(MINTING);
    const bearer = await mintAt(app);
    const withCookies = (size) => app.send('/forward', { bearer, headers: { cookie: `a=${'x'.repeat(size)}` } });
    expect((await withCookies(62 * KIB)).status).toBe(200);
    expect(await withCookies(64 * KIB)).toMatchObject(refusal(431, 'headers_too_large', '64 KiB'));
    expect(await app.send(`/login?next=/${'x'.repeat(64 * KIB)}`)).toMatchObject(
      refusal(431, 'headers_too_large', '64 KiB'),
    );
  });

  test('with JSON nested more than 32 deep', async () => {
    const app = await startPassmint(MINTING);
    const token = await mintAt(app);
    const nested = (depth) =>
      app.send('/verify', {
        body: `{"token":"${token}","more":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`,
        headers: { 'content-type': 'application/json' },
      });
    expect((await nested(32)).status).toBe(200);
    for (const depth of [33, 100_000]) expect(await nested(depth)).toMatchObject(refusal(400, 'invalid_request', '32'));
  });
});

test('a request that stalls in its headers or its body gets a 408 as soon as its 30 seconds are over', async () => {
  const { server } = await buildApp((await startPassmint(MINTING)).service()).ready();
  expect(server).toMatchObject({ requestTimeout: 30_000, headersTimeout: 30_000, connectionsCheckingInterval: 500 });
  Object.assign(server, { requestTimeout: 50, headersTimeout: 50 });
  const PORT = await listen(server);
  const head = 'POST /auth/verify HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: 9\r\n';
  const responses = await Promise.all([head, `${head}\r\n{`].map((part) => sendRaw({ env: () => ({ PORT }) }, part)));
  expect(responses).toMatchObject(Array(2).fill(refusal(408, 'invalid_request', '30 seconds')));
});

describe('a token stays small enough to be sent back:', () => {
  const groupsOf = (count) => Array.from({ length: count }, (_, index) => `${index}`.padStart(70, 'g'));

  test('groups that do not fit are left out, and it says so, also after a refresh', async () => {
    const { app, provider } = await startWithProvider({
      ...MINTING,
      ...APP_FLOW,
      OAUTH2_ATTRIBUTE_MAP: 'groups:groups',
    });
    async function tokenWith(groups) {
      provider.users = [{ sub: 'ada', groups }];
      return (await appLogin(app)).body.token;
    }
    const forward = async (bearer, rule = '') => (await app.send(`/forward${rule}`, { bearer })).status;
    const rule = `?group=${groupsOf(1)}`;

    const whole = await tokenWith(groupsOf(600));
    expect([decodeJwt(whole).groups.length, decodeJwt(whole).groups_omitted]).toEqual([600, undefined]);
    expect(await forward(whole, rule)).toBe(200);

    const cut = await tokenWith(groupsOf(1000));
    for (const token of [cut, (await app.post('/refresh', { token: cut })).body.token]) {
      expect([decodeJwt(token).groups, decodeJwt(token).groups_omitted]).toEqual([undefined, true]);
      expect([await forward(token), await forward(token, rule)]).toEqual([200, 403]);
    }
  });

  test('a login whose other claims do not fit is refused by name', async () => {
    const { app, provider } = await startWithProvider({ ...MINTING, OAUTH2_ATTRIBUTE_MAP: 'roles:claim_roles' });
    provider.users = [{ sub: 'ada', roles: groupsOf(1000) }];
    expect((await app.login()).reason).toBe('token_too_large');
    expect((await app.admin('GET', '/users')).body.items).toEqual([]);
  });
});

test('what is not HTTP, or not a URL, gets a 400 as JSON', async () => {
  const app = await startPassmint(MINTING);
  for (const start of ['NONSENSE', 'GET /auth/login/%E0%A4%A HTTP/1.1', 'GET /auth/verify HTTP/1.1\r\nBad Name: 1'])
    expect(await sendRaw(app, `${start}\r\nHost: a\r\nConnection: close\r\n\r\n`)).toMatchObject(
      refusal(400, 'invalid_request', ''),
    );
});

describe('OAUTH2_RATE_LIMIT', () => {
  const LIMITED = { ...MINTING, OAUTH2_RATE_LIMIT: '3' };
  const from = (address) => ({ headers: { 'x-forwarded-for': address } });
  async function statuses(count, request) {
    const answers = [];
    for (let index = 0; index < count; index++) answers.push((await request(index)).status);
    return answers;
  }

  test('limits login starts and failed credentials, but never token checks or successes', async () => {
    const { app } = await startWithProvider(LIMITED);
    const tokens = await Promise.all(Array.from({ length: 10 }, () => mintAt(app)));

    expect(await statuses(4, () => app.send('/login'))).toEqual([302, 302, 302, 429]);
    expect(await app.send('/login')).toMatchObject({
      body: { error: 'rate_limited' },
      headers: { 'retry-after': '60' },
    });
    expect(await statuses(4, () => app.post('/refresh', { refresh_token: 'wrong' }))).toEqual([401, 401, 401, 429]);
    expect(await Promise.all([...tokens, ...Array(10).fill('wrong')].map(app.verify))).toEqual([
      ...Array(10).fill(200),
      ...Array(10).fill(401),
    ]);
    expect(await statuses(5, () => app.send('/forward', { bearer: 'wrong' }))).toEqual(Array(5).fill(401));
    expect((await app.post('/refresh', { token: tokens[0] })).status).toBe(200);
  });

  test('stops the guessing of a chosen secret: past the limit, the right one gets the same answer', async () => {
    const app = await startPassmint(LIMITED);
    const guesses = await Promise.all(Array.from({ length: 20 }, () => app.send('/admin/users', { bearer: 'wrong' })));
    expect(guesses.filter(({ status }) => status === 401)).toHaveLength(3);
    expect((await app.admin('GET', '/users')).status).toBe(429);
    expect(await mintAt(app)).toBeUndefined();
  });

  test('is off at 0', async () => {
    const { app } = await startWithProvider({ ...MINTING, OAUTH2_RATE_LIMIT: '0' });
    expect(await statuses(5, () => app.send('/login'))).toEqual(Array(5).fill(302));
  });

  test.each([
    ['each client behind a trusted proxy by itself', {}, (index) => `203.0.113.${index}`, 302],
    [
      'the address that the proxy saw, not one that the client sent',
      {},
      (index) => `203.0.113.${index}, 198.51.100.1`,
      429,
    ],
    ['an IPv6 network as one client', {}, (index) => `2001:db8::${index + 1}`, 429],
    ['the peer with OAUTH2_TRUST_PROXY=none', { OAUTH2_TRUST_PROXY: 'none' }, (index) => `203.0.113.${index}`, 429],
    ['a peer outside OAUTH2_TRUST_PROXY', { OAUTH2_TRUST_PROXY: '10.0.0.0/8' }, (index) => `203.0.113.${index}`, 429],
  ])('counts %s', async (_whom, settings, address, fourth) => {
    const { app } = await startWithProvider({ ...LIMITED, ...settings });
    expect(await statuses(4, (index) => app.send('/login', from(address(index))))).toEqual([302, 302, 302, fourth]);
  });
});

onBothDatabases('guesses at a device code', (database) => {
  test('reach the store ten times at most, even when they come all at once', async () => {
    const { app } = await startWithProvider({ ...MINTING, OAUTH2_DEVICE_CLIENTS: 'tv' }, { database });
    const { browser } = await app.login();
    const { db } = app.service();
    const lookups = vi.spyOn(db, 'selectFrom');
    const guesses = await Promise.all(
      Array.from({ length: 40 }, () => browser.send(`${app.url}/device?user_code=BCDF-GHJK`)),
    );
    expect(guesses.filter(({ status }) => status === 429)).toHaveLength(30);
    expect(lookups.mock.calls.filter(([table]) => table === 'device_grants')).toHaveLength(10);
  });
});
