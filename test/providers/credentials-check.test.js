import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { listen } from '../support/machine.js';
import { startWithMock } from './support/service.js';

const [UNAUTHORIZED, DEAD_CODE] = ['unauthorized_client', [400, 'invalid_grant']];
const traced = (status, error, words) => () => [status, error, `${words} Trace ID: 1${randomUUID()}`];

// What each answers to a made-up code with the right secret and with a wrong one, and the two findings.
test.each([
  [
    'one error with two descriptions',
    [400, UNAUTHORIZED, 'not authorized'],
    [400, UNAUTHORIZED, 'bad secret'],
    'ok',
    'failed',
  ],
  ['one error with two statuses', [403, UNAUTHORIZED], [400, UNAUTHORIZED], 'ok', 'failed'],
  [
    '401 access_denied for a wrong secret',
    [403, 'invalid_grant'],
    [401, 'access_denied', 'Unauthorized'],
    'ok',
    'failed',
  ],
  ['errors as objects', [400, { message: 'Invalid code' }], [400, { message: 'Bad client secret' }], 'ok', 'failed'],
  ['trace ids', traced(400, UNAUTHORIZED, 'No code.'), traced(400, UNAUTHORIZED, 'No client.'), 'ok', 'failed'],
  ['the code checked before the secret', DEAD_CODE, DEAD_CODE, 'warning', 'warning'],
  ['the same general error for both', [400, 'invalid_request'], [400, 'invalid_request'], 'warning', 'warning'],
])('the credentials check copes with %s', async (_, right, wrong, ...expected) => {
  const server = createServer(async (request, response) => {
    // It takes the secret in the form only, so the other way of sending it is always refused.
    const answer = new URLSearchParams(await text(request)).get('client_secret') === 'right' ? right : wrong;
    const [status, error, error_description] = typeof answer === 'function' ? answer() : answer;
    response.writeHead(status).end(JSON.stringify({ error, error_description }));
  });
  const token_url = `http://127.0.0.1:${await listen(server)}/token`;
  const { app } = await startWithMock({ token_url, client_secret: 'right' });
  const finding = async () =>
    (await app.admin('POST', '/providers/oauth2/test')).body.checks.find(({ check }) => check === 'credentials').status;

  const withRight = await finding();
  // It is a word of some of the refusals, which must not make them differ from those of another wrong secret.
  await app.restart({ OAUTH2_CLIENT_SECRET: 'client' });
  expect([withRight, await finding()]).toEqual(expected);
});
