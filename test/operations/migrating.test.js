import { randomBytes } from 'node:crypto';
import { sql } from 'kysely';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openStore } from '../../src/store/database.js';
import { emptyDatabase, needsPostgres, POSTGRES_URL, queryPostgres } from '../support/databases.js';
import { needsProgram } from '../support/machine.js';
import { startPgBouncer } from '../support/pgbouncer.js';

const open = (url) => openStore({ kind: 'postgres', url }).then((store) => store.close());

describe.each(['postgres', 'pgbouncer'])('a migration that fails (%s)', (route) => {
  needsPostgres();
  if (route === 'pgbouncer') needsProgram('pgbouncer');

  /** An empty schema, and the URL of a role that may use it but create nothing in it. */
  async function restrictedStore() {
    const role = `passmint_test_${randomBytes(6).toString('hex')}`;
    await queryPostgres(POSTGRES_URL, `create role ${role} login password '${role}'`);
    onTestFinished(() => queryPostgres(POSTGRES_URL, `drop role ${role}`));
    const owner = await emptyDatabase('postgres');
    const schema = new URL(owner).searchParams.get('options').split('=')[1];
    const grant = (right) => queryPostgres(owner, `grant ${right} on schema ${schema} to ${role}`);
    await grant('usage');
    const { href } = Object.assign(new URL(owner), { username: role, password: role });
    const locks = `select 1 from pg_locks join pg_stat_activity using (pid) where locktype = 'advisory' and usename = '${role}'`;
    return {
      url: route === 'pgbouncer' ? await startPgBouncer(href) : href,
      grant,
      run: async (text) => (await queryPostgres(owner, text)).rows,
      locks: async () => (await queryPostgres(owner, locks)).rows,
    };
  }

  test('shows its first error, leaves no lock and no table, and succeeds once the cause is gone', async () => {
    const { url, grant, run, locks } = await restrictedStore();
    await expect(open(url)).rejects.toThrow('permission denied for schema');
    await expect.poll(locks).toEqual([]);

    await grant('create');
    await run('create table sessions (id int)');
    await expect(open(url)).rejects.toThrow('relation "sessions" already exists');
    expect(await locks()).toEqual([]);
    expect(await run('select tablename from pg_tables where schemaname = current_schema()')).toEqual([
      { tablename: 'sessions' },
    ]);

    await run('drop table sessions');
    await Promise.all([open(url), open(url)]);
    expect(await locks()).toEqual([]);
  });
});

test('a migration that fails on SQLite shows its error and changes nothing', async () => {
  const location = { kind: 'sqlite', path: (await emptyDatabase('sqlite')).slice('sqlite:'.length) };
  const { db, close } = await openStore(location);
  onTestFinished(close);
  await sql`delete from kysely_migration where name = '003-large-stores'`.execute(db);
  await sql`drop index audit_type`.execute(db);

  await expect(openStore(location)).rejects.toThrow('index sessions_user_order already exists');
  expect((await sql`select 1 from sqlite_schema where name = 'audit_type'`.execute(db)).rows).toEqual([]);
});
