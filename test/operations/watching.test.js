import { join } from 'node:path';
import { expect, test } from 'vitest';
import { call } from '../support/agent.js';
import { MINTING } from '../support/keys.js';
import { freePort, ROOT } from '../support/machine.js';
import { startPassmint, startWithProvider } from '../support/passmint.js';
import { launch } from '../support/processes.js';

test("a request's id is in its answer and its log line, and a proxy's own id is kept if it is plain", async () => {
  const app = await startPassmint(MINTING);
  const idOf = async (given) =>
    (await app.send('/info', { headers: given ? { 'x-request-id': given } : {} })).headers['x-request-id'];
  const ids = [await idOf('proxy-42'), await idOf(), await idOf(), await idOf('"><b> x'), await idOf('x'.repeat(200))];

  expect(ids).toEqual(['proxy-42', ...Array(4).fill(expect.stringMatching(/^[0-9a-f]{8}-\d+$/))]);
  expect(new Set(ids).size).toBe(5);
  await expect
    .poll(() => app.logs.filter(({ route }) => route === '/auth/info').map((line) => line.request_id))
    .toEqual(ids);
});

test('metrics are served on METRICS_PORT alone, by route pattern', async () => {
  const METRICS_PORT = String(await freePort());
  const { app } = await startWithProvider({ ...MINTING, METRICS_PORT });
  const { token, claims, browser } = await app.login();
  for (const checked of [token, token, 'wrong']) await app.verify(checked);
  await app.admin('GET', `/users/${claims.uid}`);
  await browser.send(`${app.url}/logout`);

  for (const path of ['/metrics', '/auth/metrics']) expect((await call(app.local + path)).status).toBe(404);
  expect((await call(`http://127.0.0.1:${METRICS_PORT}/auth/info`)).status).toBe(404);
  const { text } = await call(`http://127.0.0.1:${METRICS_PORT}/metrics`);
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      'passmint_http_request_duration_seconds_count{route="/auth/verify",status="200"} 2',
      'passmint_http_request_duration_seconds_count{route="/auth/verify",status="401"} 1',
      'passmint_http_request_duration_seconds_count{route="/auth/admin/users/:id",status="200"} 1',
      'passmint_events_total{type="login.succeeded"} 1',
      'passmint_events_total{type="login.failed"} 0',
      'passmint_database_up 1',
      'passmint_revocations 1',
      'passmint_published_keys 1',
    ]),
  );
  expect(text).not.toMatch(new RegExp(`${claims.uid}|/metrics`));
});

test.each(['PORT', 'METRICS_PORT'])('a %s that is taken stops the start, naming it', async (name) => {
  const { PORT } = (await startPassmint(MINTING)).env();
  await expect(startPassmint({ ...MINTING, [name]: PORT })).rejects.toThrow(
    new RegExp(`^${name}: cannot be listened on`),
  );
});

test("the image's health check follows PORT and OAUTH2_ROUTE_PREFIX", async () => {
  const { PORT } = (await startPassmint({ ...MINTING, OAUTH2_ROUTE_PREFIX: 'sso/id/' })).env();
  const check = (env) => launch(process.execPath, [join(ROOT, 'scripts/healthcheck.js')], { env }).exited;
  const env = { HOST: '0.0.0.0', PORT, OAUTH2_ROUTE_PREFIX: 'sso/id/' };
  const wrong = [{ PORT }, { ...env, PORT: String(await freePort()) }];
  expect(await Promise.all([env, ...wrong].map(check))).toEqual([0, 1, 1]);
});
