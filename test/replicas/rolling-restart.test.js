import { expect, onTestFinished, test } from 'vitest';
import { needsPostgres } from '../support/databases.js';
import { kidOf } from '../support/keys.js';
import { freePort } from '../support/machine.js';
import { needsProxy, SITE, startEchoApp, startProxy } from '../support/proxies.js';
import { prepareCluster, showFigures } from '../support/replicas.js';

needsPostgres();
needsProxy('nginx');

const MAX_REQUESTS = 200_000;

test('two replicas behind nginx refuse no valid token through a rolling restart and a key rotation', async () => {
  const port = await freePort();
  const { serve } = await prepareCluster('postgres', { OAUTH2_BASE_URL: `https://${SITE}:${port}` });
  const nodes = await Promise.all([serve(), serve()]);
  const appPort = (await startEchoApp()).port;
  const { origin, agent } = await startProxy('nginx', { port, appPort, replicas: nodes.map((node) => node.port) });
  const [browser, backend] = [agent(), agent()];
  await browser.follow(`${origin}/auth/login`);
  const tokens = [browser.cookie(origin, 'auth_token')];
  const gate = { cookie: `passmint_gate=${browser.cookie(origin, 'passmint_gate')}` };

  const counts = { mint: 0, verify: 0, forward: 0, gate: 0 };
  const failures = [];
  let running = true;
  onTestFinished(() => (running = false));
  async function keep(kind, request) {
    while (running && counts[kind]++ < MAX_REQUESTS) {
      const { status, body, text } = await request();
      if (status !== 200) failures.push({ kind, status, text });
      else if (kind === 'mint') tokens.push(body.token);
    }
  }
  // Half of the checks are of the newest token, which the other replica has only just signed.
  const someToken = () => tokens.at(Math.random() < 0.5 ? -1 : Math.floor(Math.random() * tokens.length));
  const load = Promise.all([
    keep('mint', () => browser.send(`${origin}/auth/token`)),
    keep('verify', () => backend.send(`${origin}/auth/verify`, { json: { token: someToken() } })),
    keep('forward', () => backend.send(origin, { bearer: someToken() })),
    keep('gate', () => backend.send(origin, { headers: gate })),
  ]);
  const moreLoad = () => expect.poll(() => counts.mint).toBeGreaterThan(counts.mint + 20);

  async function restart(index) {
    await moreLoad();
    expect(await nodes[index].stop()).toBe(0);
    nodes[index] = await serve({ PORT: nodes[index].port });
  }
  await restart(0);
  const { kid } = (await nodes[0].admin('POST', '/keys/rotate')).body;
  await expect.poll(() => kidOf(tokens.at(-1))).toBe(kid);
  await restart(1);
  await moreLoad();
  running = false;
  await load;

  expect(failures).toEqual([]);
  expect(kidOf(tokens[0])).not.toBe(kid);
  for (const node of nodes) expect(await node.verify(tokens[0])).toBe(200);
  showFigures('requests through the rolling restart', counts);
});
