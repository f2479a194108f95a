// A replica of release 0.1.0 keeps running on a store that this build migrates. Every new migration must pass this.
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { MIGRATIONS } from '../../src/store/migrations/index.js';
import { clientFor } from '../support/client.js';
import { needsPostgres, queryPostgres } from '../support/databases.js';
import { granted, personalKey, SHARED_KEY, sharedKeyToken } from '../support/grants.js';
import { kidOf } from '../support/keys.js';
import { freePort } from '../support/machine.js';
import { oidcClient, oidcEnv } from '../support/oidc.js';
import { appLogin, prepareCluster } from '../support/replicas.js';
import { launchRelease, needsRelease } from './release.js';

needsPostgres();
needsRelease();

const MAX_ROUNDS = 20_000;

/** A store that 0.1.0 has made and is serving. `serve` starts this build on it. */
async function startOld() {
  const cluster = await prepareCluster('postgres', {
    OAUTH2_API_KEY: SHARED_KEY,
    OAUTH2_REFRESH_GRACE: '0',
    OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true',
  });
  const env = { ...cluster.env, PORT: String(await freePort()) };
  const running = launchRelease(env);
  await running.waitFor(/"msg":"ready"/);
  expect(await migrationsOf(env)).toEqual(['001-initial']);
  return { ...cluster, env, old: { ...clientFor(`http://127.0.0.1:${env.PORT}`, env), ...running } };
}

const migrationsOf = async ({ DATABASE_URL }) =>
  (await queryPostgres(DATABASE_URL, 'select name from kysely_migration order by name')).rows.map(({ name }) => name);

/** Both kinds of token check, on each replica. */
const statusesOf = (token, replicas) =>
  Promise.all(
    replicas.flatMap((one) => [
      one.verify(token),
      one.send('/forward', { bearer: token }).then(({ status }) => status),
    ]),
  );

async function logOut(replica, token) {
  expect((await replica.send('/logout', { method: 'POST', bearer: token })).status).toBe(200);
}

test('no request fails while this build migrates the store, and 0.1.0 cannot start on it afterwards', async () => {
  const { old, serve, env } = await startOld();
  const login = await old.login();
  const gate = { cookie: `passmint_gate=${login.browser.cookie(old.base, 'passmint_gate')}` };
  const tokens = [login.token, (await sharedKeyToken(old)).token];
  const revoked = (await granted(appLogin(old))).token;
  await logOut(old, revoked);

  const replicas = [old];
  let running = true;
  onTestFinished(() => (running = false));
  const rounds = [0, 0];
  const load = Promise.all(
    [
      async (first) => {
        for (const token of [tokens[0], tokens[1], tokens.at(-1)])
          expect(await statusesOf(token, [first])).toEqual([200, 200]);
        expect((await first.send('/forward', { headers: gate })).status).toBe(200);
        expect(await statusesOf(revoked, [first])).toEqual([401, 401]);
      },
      async (first, second) => {
        const { refresh_token } = await granted(appLogin(first, second));
        await logOut(second, (await granted(first.post('/refresh', { refresh_token }))).token);
        tokens.push((await granted(login.browser.send(`${first.local}/auth/token`))).token);
      },
    ].map(async (round, index) => {
      for (; running && rounds[index] < MAX_ROUNDS; rounds[index]++)
        await round(replicas.at(rounds[index] % replicas.length), replicas.at((rounds[index] + 1) % replicas.length));
    }),
  );
  async function upgrade() {
    replicas.push(await serve());
    const before = [...rounds];
    await expect.poll(() => rounds.every((count, index) => count > before[index] + 6)).toBe(true);
    running = false;
  }
  await Promise.all([load, upgrade()]);
  expect(await migrationsOf(env)).toEqual(Object.keys(MIGRATIONS));
  expect(old.output.stdout).not.toMatch(/"level":[56]0/);

  expect(await old.stop()).toBe(0);
  const restarted = launchRelease(env);
  expect(await restarted.exited).toBe(1);
  expect(restarted.output.stderr).toContain('written by a newer Passmint');
  for (const token of tokens) expect(await replicas[1].verify(token)).toBe(200);
});

test('a migration does not deadlock with a transaction that takes its tables in another order', async () => {
  const { serve, env } = await startOld();
  const login = new pg.Client({ connectionString: env.DATABASE_URL });
  await login.connect();
  onTestFinished(() => login.end());
  await login.query('begin; lock table users in row exclusive mode');

  async function finishLogin() {
    const waiting = "select 1 from pg_locks where relation = 'users'::regclass and not granted";
    await expect.poll(async () => (await login.query(waiting)).rowCount, { interval: 10, timeout: 60_000 }).not.toBe(0);
    await login.query('lock table sessions in row exclusive mode; commit');
  }
  await Promise.all([serve(), finishLogin()]);
  expect(await migrationsOf(env)).toEqual(Object.keys(MIGRATIONS));
});

test('what one version begins the other finishes, and what one revokes the other refuses', async () => {
  const { old, serve } = await startOld();
  const both = [old, await serve()];

  /** `revoke` must end a token that both versions accept. */
  async function expectEnded(token, revoke) {
    expect(await statusesOf(token, both)).toEqual([200, 200, 200, 200]);
    await revoke();
    await expect.poll(() => statusesOf(token, both)).toEqual([401, 401, 401, 401]);
  }

  for (const [index, [one, other]] of [both, both.toReversed()].entries()) {
    const browser = one.agent();
    const { callback } = await one.begin(browser);
    await browser.send(callback.replace(one.base, other.local));
    const fromCookie = (await granted(browser.send(`${one.local}/auth/token`))).token;
    await expectEnded(fromCookie, () => browser.send(`${one.local}/auth/logout`));
    expect((await browser.send(`${other.local}/auth/token`)).status).toBe(401);

    const { refresh_token } = await granted(appLogin(one));
    const refreshed = await granted(other.post('/refresh', { refresh_token }));
    const renewed = await granted(one.post('/refresh', { token: refreshed.token }));
    await expectEnded(renewed.token, () => other.post('/revoke', { token: renewed.token }));
    // The second use of a refresh token ends its session.
    await expectEnded(refreshed.token, () => one.post('/refresh', { refresh_token }));

    const { id } = (await one.admin('POST', '/users', { username: `robot-${index}` })).body;
    const key = await personalKey(one, id);
    const fromKey = await granted(other.post('/token', { api_key: key.api_key }));
    await expectEnded(fromKey.token, () => other.admin('DELETE', `/users/${id}/api-keys/${key.id}`));
    const byName = await sharedKeyToken(other, `robot-${index}`);
    await expectEnded(byName.token, () => one.admin('PATCH', `/users/${id}`, { disabled: true }));

    const { token, claims } = await one.login();
    await expectEnded(token, () => other.admin('DELETE', `/users/${claims.uid}/sessions`));

    const { kid } = (await one.admin('POST', '/keys/rotate')).body;
    await expect.poll(async () => kidOf((await sharedKeyToken(other)).token)).toBe(kid);
    await expectEnded((await other.login()).token, () => one.admin('DELETE', `/users/${claims.uid}`));
  }
});

test('0.1.0 publishes no key of the OpenID provider, and takes none of its tokens', async () => {
  const { old, serve } = await startOld();
  const upgraded = await serve(oidcEnv({ wiki: {} }));
  const kidsAt = async (replica, path) => (await replica.send(path)).body.keys.map(({ kid }) => kid);

  // A rotation makes the old replica read its keys again.
  const { kid } = (await upgraded.admin('POST', '/keys/rotate')).body;
  await expect.poll(() => kidsAt(old, '/.well-known/jwks.json')).toContain(kid);
  const issuerKids = await kidsAt(upgraded, '/oidc/jwks');
  expect(issuerKids).not.toEqual([]);
  expect((await kidsAt(old, '/.well-known/jwks.json')).filter((one) => issuerKids.includes(one))).toEqual([]);

  const wiki = oidcClient(upgraded, 'wiki');
  const signedIn = await wiki.signIn();
  const { refresh_token, access_token, id_token } = signedIn;
  expect((await old.post('/refresh', { refresh_token })).status).toBe(401);
  expect((await old.post('/token', { grant_type: 'refresh_token', refresh_token })).body.error).toBe('invalid_grant');
  for (const token of [access_token, id_token]) {
    expect(await statusesOf(token, [old])).toEqual([401, 401]);
    expect((await old.post('/refresh', { token })).status).toBe(401);
  }
  expect((await wiki.refresh(signedIn)).status).toBe(200);
});

test('0.1.0 signs nobody in through a provider whose rules it does not know, and still reads one without them', async () => {
  const { old, serve, provider } = await startOld();
  const upgraded = await serve();
  const added = {
    plain: { ...provider.fields, protocol: 'oauth2' },
    approved: { ...provider.fields, require_approval: true },
    limited: { ...provider.fields, max_session_ttl: '1h' },
    saml: { protocol: 'saml', metadata_url: `${provider.url}/metadata` },
  };
  for (const [id, fields] of Object.entries(added))
    expect((await upgraded.admin('PUT', `/providers/${id}`, fields)).status).toBe(201);
  await expect.poll(async () => (await old.admin('GET', '/providers')).body.items).toHaveLength(5);

  const reasons = [];
  for (const id of Object.keys(added)) reasons.push((await old.login({ provider: id })).reason);
  expect(reasons).toEqual([undefined, ...Array(3).fill('provider_misconfigured')]);
});

test("0.1.0 stops a client's refreshes by disabling the user, and deletes their grants and consents with them", async () => {
  const { old, serve, env } = await startOld();
  const wiki = oidcClient(await serve(oidcEnv({ wiki: { consent: true } })), 'wiki');
  const tokens = await wiki.signIn();
  const count = 'select (select count(*) from oidc_grants) + (select count(*) from oidc_consents) as count';
  const rows = async () => Number((await queryPostgres(env.DATABASE_URL, count)).rows[0].count);
  expect(await rows()).toBe(2);

  expect((await old.admin('PATCH', '/users/ada', { disabled: true })).status).toBe(200);
  expect([(await wiki.refresh(tokens)).error, (await wiki.userinfo(tokens)).status]).toEqual(['invalid_grant', 401]);
  expect([(await old.admin('DELETE', '/users/ada')).status, await rows()]).toEqual([204, 0]);
});
