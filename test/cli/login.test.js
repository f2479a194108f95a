import { createServer } from 'node:http';
import { decodeJwt } from 'jose';
import { expect, test } from 'vitest';
import { listen } from '../support/machine.js';
import { startPassmint, startWithProvider } from '../support/passmint.js';
import { launchPassmint } from '../support/processes.js';
import { commandsFor } from './support.js';

/** A service that answers the polls with these in turn, the last one for ever, and notes when each came. */
async function scriptedService(answers, grant) {
  const polls = [];
  const start = { device_code: 'd', user_code: 'C', verification_uri: 'here', expires_in: 60, interval: 0, ...grant };
  const server = createServer((request, response) => {
    const poll = () => answers[polls.push(Date.now()) - 1] ?? answers.at(-1);
    const routes = { '/auth/info': [200, { login_url: '' }], '/auth/device/code': [200, start] };
    const [status, body] = request.url === '/auth/token' ? poll() : (routes[request.url] ?? [200, '<html>']);
    if (status === 'reset') response.destroy();
    else response.writeHead(status).end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  return { url: `http://127.0.0.1:${await listen(server)}`, polls };
}

test('login prints the token alone once it is approved, whatever else the settings here get wrong', async () => {
  const { app } = await startWithProvider({ OAUTH2_DEVICE_CLIENTS: 'passmint-cli' });
  const { browser } = await app.login();
  const login = launchPassmint(['login', app.base], { env: { PORT: 'wrong' } });
  const [, page, user_code] = await login.waitFor(/Open (\S+)\nand approve the code (\S+)\./);
  expect(page).toBe(`${app.url}/device?user_code=${user_code}`);

  await browser.send(`${app.url}/device`, { form: { user_code, decision: 'approve' }, headers: { origin: app.base } });

  expect(await login.exited).toBe(0);
  expect(login.output.stdout).toMatch(/^[\w.-]+\n$/);
  const token = login.output.stdout.trimEnd();
  expect([await app.verify(token), decodeJwt(token).sub]).toEqual([200, 'ada']);
  expect(login.output.stderr).not.toContain(token);
});

test('login waits five seconds longer after slow_down, and sits out a restart', async () => {
  const { url, polls } = await scriptedService([
    [400, { error: 'authorization_pending' }],
    ['reset'],
    [502, 'Bad gateway'],
    [400, { error: 'slow_down' }],
    [200, { access_token: 'token', refresh_token: 'refresh' }],
  ]);
  expect(await commandsFor().json(`login ${url}/auth/`)).toEqual({ access_token: 'token', refresh_token: 'refresh' });
  expect(polls[4] - polls[3]).toBeGreaterThan(4900);
});

test.each([
  ['a refusal', { error: 'access_denied', error_description: 'No\u001b[2J.' }, {}, String.raw`No\u001b[2J.`],
  ['the end of the code', { error: 'authorization_pending' }, { expires_in: 0.3, interval: 0.1 }, 'expired'],
])('login fails with nothing on standard output after %s', async (_case, answer, grant, message) => {
  const { url } = await scriptedService([[400, answer]], grant);
  const result = await commandsFor().run(`login ${url}`);
  expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
});

test('login says when the device flow is off, the URL is wrong or the way there is not encrypted', async () => {
  const app = await startPassmint({ OAUTH2_ROUTE_PREFIX: '/sso' });
  const cli = commandsFor();
  expect(await cli.fails(`login ${app.url}`)).toContain('add passmint-cli to OAUTH2_DEVICE_CLIENTS');
  expect(await cli.fails(`login ${app.base}`)).toContain('with the route prefix');
  // This address is not a loopback one, yet leads to the same server.
  expect(await cli.fails(`login ${app.url.replace('127.0.0.1', '0.0.0.0')}`)).toContain('--allow-http');
});
