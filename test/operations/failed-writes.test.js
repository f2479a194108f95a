import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync } from 'node:fs';
import { sql } from 'kysely';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openStore } from '../../src/store/database.js';
import { needsPostgres, queryPostgres } from '../support/databases.js';
import { MINTING } from '../support/keys.js';
import { needsProgram, tempFolder } from '../support/machine.js';
import { startPassmint, startWithProvider } from '../support/passmint.js';
import { CLI, launch, runPassmint } from '../support/processes.js';
import { prepareCluster } from '../support/replicas.js';

const pathOf = (env) => env.DATABASE_URL.slice('sqlite:'.length);
const readiness = (app) => async () => (await app.send('/readyz')).status;

/** Runs a command under a program that restricts it. */
async function runUnder([program, ...flags], args, options) {
  const { exited, output } = launch(program, [...flags, process.execPath, CLI, ...args], options);
  return { code: await exited, ...output };
}

/** What must hold between `fail` and `mend`. */
async function expectOutage(app, { fail, mend }) {
  const { token, browser, claims } = await app.login();
  const { callback } = await app.begin(browser);
  expect(await readiness(app)()).toBe(200);

  await fail();
  const refused = [
    await app.send('/login'),
    await browser.send(callback),
    await browser.send(`${app.url}/logout`),
    await app.send('/logout', { method: 'POST', bearer: token }),
    await app.post('/revoke', { token }),
    await app.admin('DELETE', `/users/${claims.uid}`),
  ];
  expect(refused.map(({ status }) => status)).toEqual(Array(6).fill(503));
  expect([await readiness(app)(), (await app.send('/healthz')).status, await app.verify(token)]).toEqual([
    503, 200, 200,
  ]);

  await mend();
  await expect.poll(readiness(app)).toBe(200);
  await browser.send(`${app.url}/logout`);
  expect(await app.verify(token)).toBe(401);
}

describe('on a full disk', () => {
  const prlimit = needsProgram('prlimit');

  test('writes get 503 and their cause is logged, checks go on, and readiness fails until there is room', async () => {
    const node = await (await prepareCluster('sqlite')).serve();
    const limitFiles = (bytes) => execFileSync(prlimit, [`--pid=${node.child.pid}`, `--fsize=${bytes}:`]);
    await expectOutage(node, { fail: () => limitFiles(4096), mend: () => limitFiles('unlimited') });
    expect(node.output.stdout).toMatch(/SQLITE_(IOERR|FULL).*"the database cannot be written"/);
    expect(node.output.stdout).toMatch(/"store_unavailable".*SQLITE_(IOERR|FULL).*"request refused"/);
    expect(node.output.stdout).toContain('the database can be written again');

    limitFiles(4096);
    await expect.poll(readiness(node), { message: 'with no request that writes' }).toBe(503);
  });

  test('a backup leaves no file, so that it can be tried again', async () => {
    const env = (await startPassmint(MINTING)).env();
    const cwd = tempFolder();
    const failed = await runUnder([prlimit, '--fsize=40000'], ['backup', 'b.db'], { env, cwd });
    expect(failed).toMatchObject({ code: 1, stderr: expect.stringMatching(/b\.db was not written.*SQLITE_/) });
    expect(readdirSync(cwd)).toEqual([]);
    expect((await runPassmint(['backup', 'b.db'], { env, cwd })).code).toBe(0);
    expect(readdirSync(cwd)).toEqual(['b.db']);
  });

  test('init leaves no part of a .env file', async () => {
    const cwd = tempFolder();
    const init = ['init', '--preset', 'github', '--client-id', 'a', '--client-secret', 'b', '--allow-anyone'];
    const failed = await runUnder([prlimit, '--fsize=20'], init, { cwd });
    expect(failed).toMatchObject({ code: 1, stderr: expect.stringContaining('EFBIG') });
    expect(readdirSync(cwd)).toEqual([]);
  });
});

describe('a read-only SQLite file', () => {
  const setpriv = needsProgram('setpriv');

  test('stops the start', async () => {
    const app = await startPassmint(MINTING);
    await app.stop();
    chmodSync(pathOf(app.env()), 0o400);
    // Root may write to any file until it gives that right up.
    const flags = process.getuid() === 0 ? ['--bounding-set=-dac_override', '--inh-caps=-dac_override'] : [];
    expect(await runUnder([setpriv, ...flags], ['serve'], { env: app.env() })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/DATABASE_URL.*cannot be written.*SQLITE_READONLY/),
    });
  });
});

describe('when PostgreSQL refuses writes', () => {
  needsPostgres();

  test.each(['disk_full', 'insufficient_privilege'])('with %s, they get 503 and readiness fails', async (cause) => {
    const { app } = await startWithProvider(MINTING, { database: 'postgres' });
    const run = (text) => queryPostgres(app.env().DATABASE_URL, text);
    const triggers = ['meta', 'pending_logins', 'changes'].map(
      (table) => `create trigger refuse before insert or update on ${table} execute function refuse()`,
    );
    await run(`create table refusing (); create function refuse() returns trigger language plpgsql
      as 'begin if exists (select from refusing) then raise ${cause}; end if; return null; end'; ${triggers.join(';')}`);
    await expectOutage(app, {
      fail: () => run('insert into refusing default values'),
      mend: () => run('delete from refusing'),
    });
    expect(app.logs.find(({ msg }) => msg === 'the database cannot be written').detail).toContain(cause);
  });
});

test("token checks go on while a write waits for another process's lock on SQLite", async () => {
  const { app } = await startWithProvider(MINTING);
  const { token } = await app.login();
  const other = await openStore({ kind: 'sqlite', path: pathOf(app.env()) });
  onTestFinished(other.close);

  await sql`begin`.execute(other.db);
  const revoking = app.post('/revoke', { token });
  for (let check = 0; check < 10; check++) expect(await app.verify(token)).toBe(200);
  await sql`commit`.execute(other.db);
  expect([(await revoking).status, await app.verify(token)]).toEqual([200, 401]);
});
