import { createServer } from 'node:http';
import pg from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { needsPostgres, onBothDatabases } from '../support/databases.js';
import {
  decideDevice,
  exchange,
  granted,
  jobToken,
  logoutClaims,
  outcome,
  personalKey,
  pollDevice,
  startDevice,
  startWithGrants,
  workloadRule,
} from '../support/grants.js';
import { listen } from '../support/machine.js';
import { holdBack } from '../support/slow-request.js';

async function startWithAdmin(database) {
  const started = await startWithGrants({ JWT_ALGORITHM: 'ES256' }, { database });
  const login = await started.app.login();
  await started.app.admin('PATCH', '/users/ada', { permissions: ['admin'] });
  return { ...started, login, browser: login.browser };
}

const everything = (app) =>
  Promise.all(
    ['/users', '/users/ada/api-keys', '/workloads', '/providers', '/keys'].map(
      async (path) => (await app.admin('GET', path)).body.items,
    ),
  );

onBothDatabases('a request whose body is held back', (database) => {
  test('does not let a disabled admin restore their own account', async () => {
    const { app, browser } = await startWithAdmin(database);
    const json = { disabled: false, permissions: ['admin'] };
    const finish = await holdBack(app, browser, 'PATCH', '/admin/users/ada', { json });
    await app.admin('PATCH', '/users/ada', { disabled: true, permissions: [] });
    expect((await finish()).status).toBe(401);
    expect((await app.admin('GET', '/users/ada')).body).toMatchObject({ disabled: true, permissions: [] });
  });

  test('changes nothing for an admin who was demoted meanwhile', async () => {
    const { app, provider, browser } = await startWithAdmin(database);
    await app.admin('POST', '/users', { username: 'ben' });
    await app
      .service()
      .db.updateTable('users')
      .set({ disabled: 1, pending: 1 })
      .where('username', '=', 'ben')
      .execute();
    const held = [];
    for (const [method, path, body] of [
      ['POST', '/admin/users', { json: { username: 'spare', permissions: ['admin'] } }],
      ['POST', '/admin/users/ada/api-keys', { json: { name: 'spare' } }],
      ['PUT', '/admin/workloads/spare', { json: workloadRule(provider) }],
      ['PUT', '/admin/providers/spare', { json: provider.fields }],
      ['POST', '/admin/providers/oauth2/test', { json: {} }],
      ['POST', '/admin/keys/rotate', { json: {} }],
      ['POST', '/console/users/ada/api-keys', { form: { name: 'spare' } }],
      ['POST', '/admin/users/ben/approve', { json: {} }],
      ['POST', '/console/users/ben/approve', { form: { from: 'list' } }],
      ['POST', '/admin/users/ben/rename', { json: { username: 'spare' } }],
      ['POST', '/console/users/ben/rename', { form: { username: 'spare' } }],
      ['POST', '/admin/providers/oauth2/test-login', { json: {} }],
      ['POST', '/console/providers/oauth2/test-login', { form: { switch: 'true' } }],
    ])
      held.push(await holdBack(app, browser, method, path, body));
    await app.admin('PATCH', '/users/ada', { permissions: [] });
    const before = await everything(app);
    for (const finish of held) expect((await finish()).status).toBe(403);
    expect(await everything(app)).toEqual(before);
  });

  test('gets no key, token or device for a user who signed out meanwhile', async () => {
    const { app, browser } = await startWithAdmin(database);
    const device = await startDevice(app);
    const held = [
      await holdBack(app, browser, 'POST', '/account/api-keys', { form: { name: 'spare' } }),
      await holdBack(app, browser, 'POST', '/refresh', { json: {} }),
      await holdBack(app, browser, 'POST', '/device', { form: { user_code: device.user_code, decision: 'approve' } }),
    ];
    await browser.send(`${app.url}/logout`);
    for (const finish of held) expect((await finish()).status).toBe(401);
    expect((await app.admin('GET', '/users/ada/api-keys')).body.items).toEqual([]);
    expect(outcome(await pollDevice(app, device))).toBe('400 authorization_pending');
  });
});

onBothDatabases('a limit or a rule', (database) => {
  test('of 100 API keys holds against requests that come at once', async () => {
    const { app } = await startWithAdmin(database);
    for (let count = 0; count < 99; count++) await personalKey(app);
    const create = () => app.admin('POST', '/users/ada/api-keys', { name: 'more' });
    const responses = await Promise.all(Array.from({ length: 6 }, create));
    expect(responses.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409, 409, 409]);
    expect((await app.admin('GET', '/users/ada/api-keys?limit=1000')).body.items).toHaveLength(100);
  });

  test.each([
    ['deleted', (app) => app.admin('DELETE', '/workloads/deploy')],
    ['narrowed', (app, rule) => app.admin('PUT', '/workloads/deploy', { ...rule, match: { sub: 'job:other' } })],
  ])("for a workload gives no token once it is %s during the wait for its issuer's keys", async (_, change) => {
    const { app, provider } = await startWithGrants({ JWT_ALGORITHM: 'ES256' }, { database });
    const keys = await (await fetch(`${provider.url}/jwks`)).text();
    const server = createServer(async (_request, response) => {
      await change(app, rule);
      response.setHeader('content-type', 'application/json').end(keys);
    });
    const rule = workloadRule(provider, { jwks_url: `http://127.0.0.1:${await listen(server)}/keys` });
    await app.admin('PUT', '/workloads/deploy', rule);
    expect(outcome(await exchange(app, await jobToken(provider)))).toBe('400 invalid_request');
    expect(await app.events('token.exchanged')).toEqual([]);
  });
});

describe('on PostgreSQL, where transactions overlap', () => {
  needsPostgres();

  /** Locks rows from outside, so that requests queue behind them in a known order. */
  async function lock(app, statement) {
    const client = new pg.Client({ connectionString: app.env().DATABASE_URL });
    await client.connect();
    onTestFinished(() => client.end());
    await client.query(`begin; ${statement}`);
    const waiting = `with recursive queue (pid) as (
      select pg_backend_pid() union select l.pid from pg_locks l, queue where queue.pid = any (pg_blocking_pids(l.pid))
    ) select count(*)::int - 1 as count from queue`;
    return {
      queued: (count) => expect.poll(async () => (await client.query(waiting)).rows[0].count).toBe(count),
      release: () => client.query('commit'),
    };
  }

  test.each([
    ['collection', 'device_grants'],
    ['logout', 'change_counter'],
  ])(
    "a device's session ends with a back-channel logout of its approver, when the %s is first",
    async (first, table) => {
      const { app, provider, login } = await startWithAdmin('postgres');
      const device = await startDevice(app);
      await decideDevice(app, device, login);
      const logout_token = await provider.sign(logoutClaims(provider));
      const requests = [
        () => pollDevice(app, device),
        () => app.send('/backchannel-logout/oauth2', { form: { logout_token } }),
      ];
      if (first === 'logout') requests.reverse();

      const { queued, release } = await lock(app, `select from ${table} for update`);
      const sent = [];
      for (const send of requests) await queued(sent.push(send()));
      await release();
      const responses = await Promise.all(sent);

      if (first === 'logout') expect(responses.map(outcome)).toEqual(['200', '400 access_denied']);
      else expect(await app.verify((await granted(responses[0])).token)).toBe(401);
      expect((await app.admin('GET', '/sessions')).body.items).toEqual([]);
    },
  );

  test("an admin's change is refused when their demotion commits just before it", async () => {
    const { app, browser } = await startWithAdmin('postgres');
    const { queued, release } = await lock(app, `update users set permissions = '[]', version = version + 1`);
    const response = browser.send(`${app.url}/admin/users`, { json: { username: 'spare' } });
    await queued(1);
    await release();
    expect(outcome(await response)).toBe('403 forbidden');
    expect((await app.admin('GET', '/users/spare')).status).toBe(404);
  });
});
