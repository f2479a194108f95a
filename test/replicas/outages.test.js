import { describe, expect, test } from 'vitest';
import { needsPostgres, queryPostgres } from '../support/databases.js';
import { prepareCluster, showFigures, timeUntil } from '../support/replicas.js';
import { startDatabaseLine } from '../support/tcp-proxy.js';

needsPostgres();

const statusOf = (node, path, options) => async () => (await node.send(path, options)).status;

/** Two replicas, of which `cut` reaches PostgreSQL through a line that can fail. */
async function startPair(settings) {
  const { env, serve } = await prepareCluster('postgres', settings);
  const line = await startDatabaseLine(env.DATABASE_URL);
  const [well, cut] = await Promise.all([serve(), serve({ DATABASE_URL: line.url })]);
  return { env, serve, line, well, cut };
}

describe.each(['refuse', 'drop'])('when the line to PostgreSQL starts to %s', (fault) => {
  test('logins get 503, checks go on, and a revocation made meanwhile arrives with the recovery', async () => {
    const { line, well, cut } = await startPair();
    const [kept, revoked] = [await cut.login(), await well.login()];
    const gate = (login) => ({
      headers: { cookie: `passmint_gate=${login.browser.cookie(cut.url, 'passmint_gate')}` },
    });
    expect(await statusOf(cut, '/forward', gate(kept))()).toBe(200);

    line[fault]();
    const [firstLogin, noticed] = await Promise.all([
      timeUntil(statusOf(cut, '/login'), 503),
      timeUntil(statusOf(cut, '/readyz'), 503),
    ]);
    // A failed write can show in readiness before the change feed has noticed the outage.
    await cut.waitFor(/"msg":"the database cannot be reached"/);
    const laterLogin = await timeUntil(statusOf(cut, '/login'), 503);
    expect(await cut.send('/login')).toMatchObject({
      body: { error: 'store_unavailable' },
      headers: { 'retry-after': '5' },
    });
    for (const path of ['/healthz', '/.well-known/jwks.json']) expect(await statusOf(cut, path)()).toBe(200);
    expect(await statusOf(cut, '/forward', gate(kept))()).toBe(200);
    expect(await statusOf(cut, '/forward', gate(revoked))()).toBe(503);
    expect((await kept.browser.send(`${cut.url}/logout`)).status).toBe(503);

    await revoked.browser.send(`${well.url}/logout`);
    const { kid } = (await well.admin('POST', '/keys/rotate')).body;
    const checks = async () => [await cut.verify(kept.token), await cut.verify(revoked.token), await cut.verify('x')];
    expect([await well.verify(revoked.token), await checks()]).toEqual([401, [200, 200, 401]]);

    line.restore();
    const recovered = await timeUntil(statusOf(cut, '/readyz'), 200);
    expect(await checks()).toEqual([200, 401, 401]);
    expect((await cut.send('/.well-known/jwks.json')).text).toContain(kid);
    expect((await cut.login()).token).toBeDefined();
    expect(cut.output.stdout.match(/the database (cannot be reached|is back)/g).slice(-2)).toEqual([
      'the database cannot be reached',
      'the database is back',
    ]);
    showFigures(`outage, ms (${fault})`, { firstLogin, noticed, laterLogin, recovered });
  });

  test('checks fail closed after OAUTH2_OFFLINE_GRACE, open again afterwards, and SIGTERM still ends it', async () => {
    const { env, serve } = await prepareCluster('postgres');
    const line = await startDatabaseLine(env.DATABASE_URL);
    const node = await serve({ DATABASE_URL: line.url, OAUTH2_OFFLINE_GRACE: fault === 'refuse' ? '1s' : '0' });
    const { token } = await node.login();
    const checks = async () => [
      await node.verify(token),
      await statusOf(node, '/forward', { bearer: token })(),
      (await node.post('/introspect', { token })).status,
    ];
    await expect.poll(checks).toEqual([200, 200, 200]);

    line[fault]();
    await expect.poll(checks).toEqual([503, 503, 503]);
    line.restore();
    await expect.poll(checks).toEqual([200, 200, 200]);

    await expect.poll(async () => (await node.login()).token).toBeDefined();
    line[fault]();
    expect(await node.stop()).toBe(0);
  });
});

test('a replica that is cut off in the middle of a revocation does not block those of the others', async () => {
  const { line, well, cut } = await startPair();
  const [first, second] = [await well.login(), await well.login()];

  const trapped = line.dropAt('notify ').then(() => 'trapped');
  const unanswered = cut.post('/revoke', { token: first.token });
  expect(await Promise.race([trapped, unanswered])).toBe('trapped');
  await expect.poll(async () => (await well.post('/revoke', { token: second.token })).status).toBe(200);

  expect((await unanswered).status).toBe(503);
  expect([await well.verify(first.token), await well.verify(second.token)]).toEqual([200, 401]);
});

test('revocations still arrive after a failover to a standby that lacked the last commits', async () => {
  const { env, well, cut } = await startPair();
  const [lost, later, last] = [await well.login(), await well.login(), await well.login()];
  for (const { token } of [lost, later]) await well.post('/revoke', { token });
  await expect.poll(() => cut.verify(later.token)).toBe(401);

  await queryPostgres(
    env.DATABASE_URL,
    `delete from changes where seq > (select seq - 2 from change_counter); update change_counter set seq = seq - 2`,
  );
  await well.post('/revoke', { token: last.token });
  await expect.poll(() => cut.verify(last.token)).toBe(401);
});
