import { expect, test } from 'vitest';
import {
  decideDevice,
  exchange,
  jobToken,
  outcome,
  pollDevice,
  startWithGrants,
  workloadRule,
} from '../support/grants.js';

test('no answer that holds a key, a device code or a token may be cached', async () => {
  const { app, provider } = await startWithGrants();
  const login = await app.login();
  await app.admin('PUT', '/workloads/deploy', workloadRule(provider));
  const key = await app.admin('POST', '/users/ada/api-keys', { name: 'laptop' });
  const device = await app.send('/device/code', { form: { client_id: 'tv' } });
  await decideDevice(app, device.body, login);

  for (const [field, { body, headers }] of [
    ['api_key', key],
    ['device_code', device],
    ['refresh_token', await pollDevice(app, device.body)],
    ['token', await app.post('/token', { api_key: key.body.api_key })],
    ['access_token', await exchange(app, await jobToken(provider))],
  ]) {
    expect([body[field], headers['cache-control']], field).toEqual([expect.any(String), 'no-store']);
  }
});

test.each(['application/json', 'application/x-www-form-urlencoded'])(
  'an empty body that is labelled %s counts as one with no fields',
  async (type) => {
    const { app } = await startWithGrants();
    const { browser, token } = await app.login();
    const request = { method: 'POST', headers: { 'content-type': type }, body: '' };

    expect(outcome(await browser.send(`${app.url}/refresh`, request))).toBe('200');
    expect((await app.send('/token', request)).body).toEqual({
      error: 'invalid_request',
      error_description: expect.stringContaining('api_key'),
    });
    for (const path of ['/verify', '/refresh', '/logout'])
      expect(outcome(await app.send(path, { ...request, bearer: token })), path).toBe('200');
    expect(await app.verify(token)).toBe(401);
  },
);
