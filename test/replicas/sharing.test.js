import { describe, expect, test } from 'vitest';
import { openStore } from '../../src/store/database.js';
import { createAgent } from '../support/agent.js';
import { emptyDatabase, needsPostgres, onBothDatabases } from '../support/databases.js';
import { kidOf, kidsOf } from '../support/keys.js';
import { findProgram, needs } from '../support/machine.js';
import { startPgBouncer } from '../support/pgbouncer.js';
import { appLogin, prepareCluster, showFigures, timeUntil } from '../support/replicas.js';

/** On SQLite the second process stands for the command line, which writes to a running service's file. */
describe.each(['postgres', 'pgbouncer', 'sqlite'])('two processes on one store (%s)', (kind) => {
  if (kind !== 'sqlite') needsPostgres();
  if (kind === 'pgbouncer') needs(findProgram('pgbouncer'), 'pgbouncer');

  async function startPair(settings) {
    const { env, provider, serve } = await prepareCluster(kind === 'sqlite' ? kind : 'postgres', settings);
    const route = kind === 'pgbouncer' ? { DATABASE_URL: await startPgBouncer(env.DATABASE_URL) } : {};
    const [a, b] = await Promise.all([serve(route), serve(route)]);
    return { a, b, provider };
  }

  test('share logins, sessions and refresh tokens, and 100 parallel refreshes give one successor', async () => {
    const { a, b } = await startPair({ OAUTH2_REFRESH_GRACE: '5m' });
    let target = a;
    const browser = createAgent({ reroute: (url) => url.replace(a.base, target.local) });
    const { callback } = await a.begin(browser, { next: '/deep?x=1' });
    target = b;
    expect((await browser.send(callback)).location).toBe(`${a.base}/deep?x=1`);
    target = a;
    expect((await browser.send(`${a.url}/me`)).body.username).toBe('ada');
    const gate = `passmint_gate=${browser.cookie(a.url, 'passmint_gate')}`;
    expect((await a.send('/forward', { headers: { cookie: gate } })).status).toBe(200);

    const { refresh_token } = (await appLogin(a, b)).body;
    const refresh = (_, index) => [a, b][index % 2].post('/refresh', { refresh_token });
    const answers = await Promise.all(Array.from({ length: 100 }, refresh));
    expect(answers.map(({ status }) => status)).toEqual(Array(100).fill(200));
    const successors = [...new Set(answers.map(({ body }) => body.refresh_token))];
    expect(successors).toEqual([expect.not.stringContaining(refresh_token)]);
    expect((await a.post('/refresh', { refresh_token: successors[0] })).status).toBe(200);
  });

  test("hear of each other's revocations, provider changes and keys", async () => {
    const { a, b, provider } = await startPair({ OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' });
    const endings = [
      ({ browser }) => browser.send(`${a.url}/logout`),
      ({ token }) => a.post('/revoke', { token }),
      ({ claims }) => a.admin('PATCH', `/users/${claims.uid}`, { disabled: true }),
      ({ claims }) => a.admin('DELETE', `/users/${claims.uid}`),
    ];
    const delays = [];
    for (const [index, end] of Array(process.env.SHOW_FIGURES ? 25 : 1)
      .fill(endings)
      .flat()
      .entries()) {
      provider.users = [{ sub: `user-${index}` }];
      const login = await a.login();
      expect(await b.verify(login.token)).toBe(200);
      await end(login);
      delays.push(await timeUntil(() => b.verify(login.token), 401));
      expect(await a.verify(login.token)).toBe(401);
    }
    delays.sort((x, y) => x - y);
    showFigures(`revocation, ms (${kind})`, {
      count: delays.length,
      median: delays[delays.length / 2],
      max: delays.at(-1),
    });

    const scopeAtB = async () => new URL((await b.send('/login/corp')).location ?? b.url).searchParams.get('scope');
    await a.admin('PUT', '/providers/corp', { ...provider.fields, scope: 'openid' });
    await expect.poll(scopeAtB).toBe('openid');
    await a.admin('PATCH', '/providers/corp', { scope: 'openid email' });
    await expect.poll(scopeAtB).toBe('openid email');
    await a.admin('DELETE', '/providers/corp');
    await expect.poll(scopeAtB).toBeNull();
    expect((await b.send('/info')).body.providers).toHaveLength(1);

    provider.users = [{ sub: 'ada' }];
    const { token } = await b.login();
    const { kid } = (await a.admin('POST', '/keys/rotate')).body;
    await expect.poll(() => kidsOf(b)).toContain(kid);
    expect(await b.verify(token)).toBe(200);
    await a.admin('DELETE', `/keys/${kidOf(token)}`);
    await expect.poll(() => b.verify(token)).toBe(401);
  });
});

onBothDatabases('first starts at the same moment', (database) => {
  test('migrate once and agree on one key', async () => {
    const { serve } = await prepareCluster(database);
    const nodes = await Promise.all([serve(), serve(), serve(), serve()]);
    const { token } = await nodes[0].login();
    for (const node of nodes) {
      expect(await kidsOf(node)).toEqual([kidOf(token)]);
      expect(await node.verify(token)).toBe(200);
    }
  });
});

describe('first starts at the same moment (pgbouncer)', () => {
  needsPostgres();
  needs(findProgram('pgbouncer'), 'pgbouncer');

  test('migrate once, and leave no lock behind for the next start', async () => {
    const url = await startPgBouncer(await emptyDatabase('postgres'));
    async function migratedBy() {
      const store = await openStore({ kind: 'postgres', url });
      return store.db.selectFrom('kysely_migration').selectAll().execute().finally(store.close);
    }
    const first = await Promise.all(Array.from({ length: 4 }, migratedBy));
    const later = await Promise.all(Array.from({ length: 4 }, migratedBy));
    expect([...first, ...later]).toEqual(Array(8).fill(first[0]));
  });
});
