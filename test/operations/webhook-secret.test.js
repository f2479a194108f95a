import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import { MINTING } from '../support/keys.js';
import { listen } from '../support/machine.js';
import { startPassmint } from '../support/passmint.js';

const SECRET = `whsec_${btoa('a-webhook-secret-for-tests-only')}`;

async function startWithSecret(OAUTH2_WEBHOOK_SECRET) {
  const received = [];
  const receiver = createServer(async (request, response) => {
    received.push([await text(request), request.headers]);
    response.end();
  });
  const OAUTH2_WEBHOOK_URL = `http://127.0.0.1:${await listen(receiver)}/`;
  return { received, app: await startPassmint({ ...MINTING, OAUTH2_WEBHOOK_URL, OAUTH2_WEBHOOK_SECRET }) };
}

test.each([1, 2])('a webhook secret that has lost %i of its final "=" signs as the whole one does', async (lost) => {
  const { app, received } = await startWithSecret(SECRET.slice(0, -lost));
  await app.admin('POST', '/users', { username: 'ada' });
  await expect.poll(() => received).toHaveLength(1);
  expect(new Webhook(SECRET).verify(...received[0]).type).toBe('user.registered');
});

test('a webhook secret that is cut off in the middle of a byte stops the start', async () => {
  await expect(startWithSecret(SECRET.slice(0, -3))).rejects.toThrow('OAUTH2_WEBHOOK_SECRET: must be base64');
});
