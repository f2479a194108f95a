import { sql } from 'kysely';
import { expect, test, vi } from 'vitest';
import { finishRemovals } from '../../src/server/upkeep.js';
import { beginRemoval } from '../../src/sessions/removals.js';
import { BATCH } from '../../src/store/batches.js';
import { appendChanges } from '../../src/store/changes.js';
import { atomically } from '../../src/store/transactions.js';
import { onBothDatabases } from '../support/databases.js';
import { MINTING } from '../support/keys.js';
import { fillStore } from '../support/large-store.js';
import { startPassmint, startProvider, startWithProvider } from '../support/passmint.js';

const MANY = 2 * BATCH + 10;

/** The stored provider `corp`, with many users. Ada's session sorts after theirs, so it goes in the last batch. */
async function startLarge(database) {
  const app = await startPassmint({ ...MINTING, OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' }, { database });
  const provider = await startProvider();
  expect((await app.admin('PUT', '/providers/corp', provider.fields)).status).toBe(201);
  const ada = await app.login({ provider: 'corp' });
  await fillStore(app.service(), { users: MANY });
  const run = (text) => sql.raw(text).execute(app.service().db);

  return {
    ...{ app, provider, ada, run },
    count: async (rows) => (await run(`select count(*) as count from ${rows}`)).rows[0].count,
    access: async () => [await app.verify(ada.token), (await ada.browser.send(`${app.url}/me`)).status],
    /** Makes the deletion of the second batch of sessions fail, by a row that refers to one of them. */
    async obstruct() {
      await run('create table obstacle (id text references sessions (id))');
      await run(`insert into obstacle select id from sessions order by id limit 1 offset ${BATCH + 5}`);
      return () => run('delete from obstacle');
    },
  };
}

onBothDatabases('a large deletion', (database) => {
  test('of a provider denies at once, keeps each batch, and is finished after a restart', async () => {
    const { app, provider, count, access, obstruct } = await startLarge(database);
    const clear = await obstruct();
    expect((await app.admin('DELETE', '/providers/corp?force=true')).status).toBe(409);
    expect([await count('sessions'), await access()]).toEqual([MANY + 1 - BATCH, [401, 401]]);
    await app.restart();
    expect(await access()).toEqual([401, 401]);

    await clear();
    await finishRemovals(app.service());
    expect(await Promise.all(['sessions', 'identities', 'removals', 'users'].map(count))).toEqual([0, 0, 0, MANY + 1]);
    await app.admin('PUT', '/providers/corp', provider.fields);
    provider.users = [{ sub: 'bob' }];
    expect(await app.verify((await app.login({ provider: 'corp' })).token)).toBe(200);
    expect(await access()).toEqual([401, 401]);
  });

  test("of a provider's identities lets nobody from the new upstream into an old account meanwhile", async () => {
    const { app, ada, run, count, access, obstruct } = await startLarge(database);
    await run("update users set invited_at_provider = 'corp' where last_login_at is null");
    const clear = await obstruct();
    const { fields } = await startProvider({ users: [{ sub: ada.claims.provider_user_id }] });
    await app.admin('PUT', '/providers/corp?rebind=unlink', fields);
    expect([await access(), (await app.login({ provider: 'corp' })).reason]).toEqual([[401, 401], 'provider_changed']);

    await clear();
    expect((await app.admin('PUT', '/providers/corp?rebind=keep', fields)).status).toBe(200);
    expect([await count('identities'), await count("users where invited_at_provider = 'corp'")]).toEqual([0, 0]);
    const { claims, token } = await app.login({ provider: 'corp' });
    expect([claims.uid === ada.claims.uid, await app.verify(token), await access()]).toEqual([false, 200, [401, 401]]);
  });

  test('of a user denies at once, and leaves no personal data when it is finished', async () => {
    const { app, ada, run, count, access, obstruct } = await startLarge(database);
    const { uid, username } = ada.claims;
    await run(`update sessions set user_id = '${uid}'`);
    await run(`update audit set user_id = '${uid}', data = '{"username":"${username}"}'`);
    const clear = await obstruct();
    await app.admin('DELETE', `/users/${uid}`);
    expect([await count('removals'), await access()]).toEqual([1, [401, 401]]);
    expect((await app.login({ provider: 'corp' })).reason).toBe('user_disabled');

    await clear();
    await Promise.all([finishRemovals(app.service()), finishRemovals(app.service())]);
    const left = ['sessions', 'removals', `users where id = '${uid}'`, `audit where data like '%${username}"%'`];
    expect([await Promise.all(left.map(count)), await access()]).toEqual([
      [0, 0, 0, 0],
      [401, 401],
    ]);
    expect(await app.events('user.deleted')).toMatchObject([{ data: { user_id: uid, actor: 'admin-token' } }]);
  });

  test.each([
    ['signed out everywhere', 'DELETE', '/sessions', undefined],
    ['disabled', 'PATCH', '', { disabled: true }],
  ])('of the sessions of a user who is %s denies at once, and revokes each', async (_how, method, path, body) => {
    const { app, ada, run, count, access, obstruct } = await startLarge(database);
    const user = `/users/${ada.claims.uid}`;
    await run(`update sessions set user_id = '${ada.claims.uid}'`);
    const clear = await obstruct();
    await app.admin(method, user + path, body);
    expect([await count('removals'), await access()]).toEqual([1, [401, 401]]);

    await clear();
    await app.admin('PATCH', user, { disabled: false });
    expect(await Promise.all(['sessions', "changes where kind = 'session'"].map(count))).toEqual([0, MANY + 1]);
    expect([await access(), await app.verify((await app.login({ provider: 'corp' })).token)]).toEqual([
      [401, 401],
      200,
    ]);
  });

  test('of a team reaches every member', async () => {
    const { app, run, count } = await startLarge(database);
    await run("insert into teams values ('all', 'All', 0)");
    await run("update users set team_id = 'all'");
    expect((await app.admin('DELETE', '/teams/all')).status).toBe(204);
    expect(await Promise.all(['teams', "users where team_id = 'all'"].map(count))).toEqual([0, 0]);
  });
});

test('a login succeeds as soon as another process has finished a deletion, even before the news of it arrives', async () => {
  const { app } = await startWithProvider(MINTING);
  const service = app.service();
  const removal = { kind: 'provider', id: 'oauth2', actor: 'cli', upstream: null };
  await atomically(service.db, (tx) => beginRemoval(service, tx, removal));
  const browser = app.agent();
  const { callback } = await app.begin(browser);
  await atomically(service.db, async (tx) => {
    await tx.deleteFrom('removals').execute();
    await appendChanges(tx, [{ kind: 'removals', target: '', value: 0, expires_at: Date.now() + 60_000 }]);
  });
  expect((await browser.send(callback)).location).toBe(`${app.base}/`);
  expect((await browser.send(`${app.url}/forward`)).status).toBe(200);
});

test('a session stays refused if its deletion is finished while a request waits for the news', async () => {
  const { app } = await startWithProvider(MINTING);
  const { browser, claims } = await app.login();
  const service = app.service();
  const removal = { kind: 'sessions', id: claims.uid, actor: 'cli', upstream: null };
  await atomically(service.db, (tx) => beginRemoval(service, tx, removal));
  vi.spyOn(service.feed, 'refresh').mockImplementation(() => finishRemovals(service));
  expect((await browser.send(`${app.url}/me`)).status).toBe(401);
});

test('every foreign key has an index, so that a cascade reads no whole table', async () => {
  const { db } = (await startPassmint(MINTING)).service();
  const { rows } = await sql`
    select tables.name, keys."from" from sqlite_schema as tables, pragma_foreign_key_list(tables.name) as keys
    where tables.type = 'table' and not exists (
      select 1 from pragma_index_list(tables.name) as indexes, pragma_index_info(indexes.name) as columns
      where columns.seqno = 0 and columns.name = keys."from"
    )`.execute(db);
  expect(rows).toEqual([]);
});
