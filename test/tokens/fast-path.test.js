// The fast path may change nothing but the speed. Each request goes to one service twice, with it and without it.
import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { decodeJwt } from 'jose';
import { expect, onTestFinished, test, vi } from 'vitest';
import { buildApp } from '../../src/server/app.js';
import { addFastPath } from '../../src/server/fast-path.js';
import { startSites } from '../sites/support.js';
import { call } from '../support/agent.js';
import { freePort } from '../support/machine.js';

const FRONTEND = 'https://app.example.org';
const JSON_TYPE = { 'content-type': 'application/json' };

function message(line, headers = {}, body = '') {
  const length = body && { 'content-length': Buffer.from(body).length };
  const all = { host: 'passmint', 'x-request-id': 'the-same', ...length, ...headers };
  const lines = Object.entries(all).flatMap(([name, value]) => (value === undefined ? [] : `${name}: ${value}\r\n`));
  return Buffer.concat([Buffer.from(`${line} HTTP/1.1\r\n${lines.join('')}\r\n`), Buffer.from(body)]);
}

const LAST = message('GET /auth/healthz', { connection: 'close' });

/** For a gate cookie each server mints a token of its own, so tokens are compared by their claims. */
const steady = (responses) =>
  responses
    .replace(/^date: .*/gim, 'date')
    .replace(/eyJ[\w.-]+/g, (token) => JSON.stringify({ ...decodeJwt(token), jti: undefined }));

/** All that the server sends, to this request and to one that follows it on the same connection. */
async function exchange(port, ...pieces) {
  const socket = connect(port, '127.0.0.1').setNoDelay();
  await once(socket, 'connect');
  const received = text(socket);
  for (const piece of [...pieces, LAST]) {
    socket.write(piece);
    for (let turn = 0; turn < 3; turn++) await nextTurn();
  }
  return steady(await received);
}

async function startBoth(settings) {
  const { app } = await startSites({ OAUTH2_FRONTEND_URL: FRONTEND, ...settings });
  const [fast, normal] = [buildApp(app.service()), buildApp(app.service())];
  const admitted = vi.fn();
  addFastPath(fast).onAdmitted = admitted;
  for (const server of [fast, normal]) {
    await server.listen({ host: '127.0.0.1', port: 0 });
    onTestFinished(() => server.close());
  }
  const portOf = ({ server }) => server.address().port;

  /** Gives the status, and whether the fast path sent the response. */
  async function both(...pieces) {
    // The fast path takes a query only once Fastify has read it.
    await exchange(portOf(fast), ...pieces);
    admitted.mockClear();
    const response = await exchange(portOf(fast), ...pieces);
    expect(response).toBe(await exchange(portOf(normal), ...pieces));
    return `${response.slice(9, 12)}${admitted.mock.calls.length > 0 ? ' fast' : ''}`;
  }
  const { token, answer } = await app.login({ login_hint: 'kim' });
  const cookie = answer.setCookies.map((line) => line.split(';')[0]).join('; ');
  return { app, both, servers: [fast, normal], token, cookie, bearer: { authorization: `Bearer ${token}` } };
}

test('checks get the same bytes with the fast path and without it', async () => {
  const { app, both, token, cookie, bearer } = await startBoth();
  vi.spyOn(Date, 'now').mockReturnValue(Date.now());
  const body = JSON.stringify({ token });
  const post = (content, headers) => message('POST /auth/verify', { ...JSON_TYPE, ...headers }, content);
  const visit = (uri, headers) =>
    message('GET /auth/check/forwarded', {
      ...{ 'x-forwarded-host': 'wiki.example.org', 'x-forwarded-uri': uri, 'x-forwarded-method': 'GET' },
      ...headers,
    });
  const nginx = { ...bearer, 'x-original-url': 'https://wiki.example.org/', 'x-original-method': 'GET' };
  const preflight = { origin: FRONTEND, 'access-control-request-method': 'POST' };
  const chunked = { 'content-length': undefined, 'transfer-encoding': 'chunked' };

  const cases = [
    ['200 fast', message('GET /auth/forward', bearer)],
    ['200 fast', message('GET /auth/forward', { cookie, origin: FRONTEND })],
    ['200 fast', message('GET /auth/forward', { cookie: /passmint_gate=[^;]+/.exec(cookie)[0] })],
    ['200 fast', message('HEAD /auth/forward?group=staff', bearer)],
    ['200 fast', message('PROPFIND /auth/forward', { ...bearer, 'content-type': 'text/xml' }, '<a/>')],
    ['200 fast', message('OPTIONS /auth/forward?preflight=true', preflight)],
    ['403', message('GET /auth/forward?group=ops', bearer)],
    ['400', message('GET /auth/forward?groups=ops', bearer)],
    ['401', message('GET /auth/forward', { authorization: `Bearer ${token.slice(0, -8)}AAAAAAAA` })],
    ['302', message('GET /auth/forward?redirect=true', { accept: 'text/html' })],
    ['404', message('GET /auth/forward/', bearer)],
    ['200', message('GET /auth/forwar%64', bearer)],

    ['200 fast', visit('/', { cookie })],
    ['200 fast', visit('/public')],
    ['403', visit('/admin', { cookie, accept: 'text/html' })],
    ['401', visit('/')],
    ['400', visit(undefined, bearer)],
    ['200 fast', message('GET /auth/check/nginx', nginx)],
    ['403', message('GET /auth/check/signin', nginx)],
    ['403', message('GET /auth/check/nginx/lab', nginx)],
    ['403', message('GET /auth/check/nginx/:site', nginx)],

    ['200 fast', message('GET /auth/verify', bearer)],
    ['200 fast', message('HEAD /auth/verify', { cookie })],
    ['200', message('GET /auth/verify', { ...bearer, origin: FRONTEND })],
    ['204', message('OPTIONS /auth/verify', preflight)],
    ['400', message('GET /auth/verify')],
    ['200 fast', post(body)],
    ['200 fast', post('{}', bearer)],
    ['200', post('', bearer)],
    ['200', post(body, { origin: FRONTEND })],
    ['200', post(body, { origin: 'https://other.example' })],
    ['200', post(JSON.stringify({ token, note: 'é' }))],
    ['200', post(`token=${token}`, { 'content-type': 'application/x-www-form-urlencoded' })],
    ['200', post(`${body.length.toString(16)}\r\n${body}\r\n0\r\n\r\n`, chunked)],
    ['200', post(body).subarray(0, -10), post(body).subarray(-10)],
    ['401', post('{"token":"wrong"}', bearer)],
    ['400', post('{}')],
    ['400', post(JSON.stringify({ token: [token] }), bearer)],
    ['400', post('[]', bearer)],
    ['400', post(body.slice(0, -1))],
    ['400', post(`{"token":"${token}","deep":${'['.repeat(200)}${']'.repeat(200)}}`)],
    ['415', post(body, { 'content-type': 'text/plain' })],
    ['413', post(body, { 'content-length': 300_000 })],
  ];
  for (const [expected, ...pieces] of cases) expect(await both(...pieces), String(pieces[0])).toBe(expected);

  const checks = [post(body), message('GET /auth/forward', bearer), visit('/', bearer)];
  const offline = vi.spyOn(app.service().feed, 'isOffline').mockReturnValue(true);
  for (const check of checks) expect(await both(check)).toBe('503');
  offline.mockRestore();
  await app.send('/logout', { method: 'POST', bearer: token });
  for (const check of checks) expect(await both(check)).toBe('401');
});

test('a client that closes its side of the connection with the request still gets the response', async () => {
  const { servers, bearer } = await startBoth();
  for (const request of [
    message('GET /auth/forward', bearer),
    message('POST /auth/verify', { ...JSON_TYPE, ...bearer }, '{}'),
  ])
    for (const { server } of [...servers, ...servers])
      expect(await text(connect(server.address().port, '127.0.0.1').end(request))).toMatch(/^HTTP\/1.1 200 /);
});

test('pipelined requests get their responses in order, and connections that are cut off harm no others', async () => {
  const { both, servers, token, bearer } = await startBoth();
  const post = (content, headers) => message('POST /auth/verify', { ...JSON_TYPE, ...headers }, content);
  const pipeline = Buffer.concat([
    post(JSON.stringify({ token })),
    message('GET /auth/forward?group=ops', { ...bearer, accept: 'text/html' }),
    message('HEAD /auth/verify', bearer),
    post('{"token":"wrong"}'),
    post('{}', { ...bearer, expect: '100-continue' }),
    message('GET /auth/healthz'),
    message('GET /auth/forward', bearer),
    message('GET /auth/check/forwarded', bearer),
    message('GET /auth/verify', bearer),
  ]);
  for (const end of [pipeline.length, pipeline.indexOf('wrong')])
    for (const cut of ['destroy', 'resetAndDestroy']) {
      const socket = connect(servers[0].server.address().port, '127.0.0.1');
      socket.write(pipeline.subarray(0, end), () => socket[cut]());
      await once(socket, 'close');
    }
  expect(await both(pipeline)).toBe('200 fast');
});

test('during a shutdown, both tell the client to close its connection', async () => {
  const { servers, bearer } = await startBoth();
  const request = message('GET /auth/forward', bearer);
  const responses = [];
  for (const app of servers) {
    const socket = connect(app.server.address().port, '127.0.0.1');
    const [accepted] = await once(app.server, 'connection');
    socket.write(request.subarray(0, 20));
    await expect.poll(() => accepted.bytesRead).toBe(20);
    const closed = app.close();
    await expect.poll(() => app.server.listening).toBe(false);
    socket.write(request.subarray(20));
    responses.push(steady(await text(socket)));
    await closed;
  }
  expect(responses[0]).toMatch(/^HTTP\/1.1 200 .*connection: close/is);
  expect(responses[0]).toBe(responses[1]);
});

test('a check is counted once in the metrics, whichever way it takes, and its token is checked once', async () => {
  const METRICS_PORT = String(await freePort());
  const { app } = await startSites({ METRICS_PORT });
  const { token } = await app.login({ login_hint: 'kim' });
  const check = vi.spyOn(app.service().checker, 'check');
  for (const bearer of [token, token, token, 'wrong']) await app.send('/forward', { bearer });
  await app.verify('wrong');

  expect(check).toHaveBeenCalledTimes(5);
  const { text: metrics } = await call(`http://127.0.0.1:${METRICS_PORT}/metrics`);
  for (const [status, count] of Object.entries({ 200: 3, 401: 1 }))
    expect(metrics).toContain(`_seconds_count{route="/auth/forward",status="${status}"} ${count}\n`);
});
