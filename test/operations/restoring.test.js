// The backup, restore and downgrade that docs/operations.md and docs/upgrading.md describe.
import { execFileSync } from 'node:child_process';
import { copyFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'kysely';
import { describe, expect, test } from 'vitest';
import { openStore } from '../../src/store/database.js';
import { onBothDatabases, queryPostgres } from '../support/databases.js';
import { findProgram, needs, tempFolder } from '../support/machine.js';
import { runPassmint } from '../support/processes.js';
import { prepareCluster } from '../support/replicas.js';

const pathOf = (url) => url.slice('sqlite:'.length);
const schemaOf = (url) => new URL(url).searchParams.get('options').split('=')[1];

const STORES = {
  sqlite: {
    backUp: async (env, file) => expect((await runPassmint(['backup', file], { env })).code).toBe(0),
    restore(url, file) {
      for (const suffix of ['', '-wal', '-shm']) rmSync(pathOf(url) + suffix, { force: true });
      copyFileSync(file, pathOf(url));
    },
    run: async (url, text) => {
      const { db, close } = await openStore({ kind: 'sqlite', path: pathOf(url) });
      await sql.raw(text).execute(db).finally(close);
    },
  },
  // Tests share one database, so a schema stands for it.
  postgres: {
    backUp: ({ DATABASE_URL: url }, file) =>
      execFileSync('pg_dump', ['--format=custom', `--file=${file}`, `--schema=${schemaOf(url)}`, url]),
    async restore(url, file) {
      await queryPostgres(url, `drop schema ${schemaOf(url)} cascade`);
      execFileSync('pg_restore', [`--dbname=${url}`, file]);
    },
    run: queryPostgres,
  },
};

onBothDatabases('a store', (database) => {
  const { backUp, restore, run } = STORES[database];

  describe('backed up while it runs', () => {
    if (database === 'postgres') needs(findProgram('pg_dump'), 'pg_dump');

    test('is restored with its users, sessions, keys and revocations, and nothing later', async () => {
      const { env, serve } = await prepareCluster(database);
      const node = await serve();
      const [kept, ended] = [await node.login(), await node.login()];
      const cookie = kept.browser.jar.getCookieStringSync(`${node.url}/me`);
      await ended.browser.send(`${node.url}/logout`);
      const file = join(tempFolder(), 'backup');
      await backUp(env, file);
      await kept.browser.send(`${node.url}/logout`);
      expect(await node.verify(kept.token)).toBe(401);
      await node.stop();

      await restore(env.DATABASE_URL, file);
      const again = await serve({ PORT: node.port });
      expect([await again.verify(kept.token), await again.verify(ended.token)]).toEqual([200, 401]);
      expect((await again.send('/me', { headers: { cookie } })).body.id).toBe(kept.claims.uid);
    });
  });

  test('that a newer version has migrated stops the start', async () => {
    const { env, serve } = await prepareCluster(database);
    await (await serve()).stop();
    await run(env.DATABASE_URL, `insert into kysely_migration values ('999-later', '2999-01-01T00:00:00.000Z')`);
    expect(await runPassmint(['serve'], { env })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('written by a newer Passmint'),
    });
  });
});
