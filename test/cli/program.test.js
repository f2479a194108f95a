import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { emptyDatabase, needsPostgres, queryPostgres } from '../support/databases.js';
import { freePort, tempFolder } from '../support/machine.js';
import { SECRET, startProvider } from '../support/passmint.js';
import { CLI, launch } from '../support/processes.js';
import { commandsFor } from './support.js';

const COMMANDS = [
  ...['serve', 'demo', 'init', 'show-config', 'validate-config', 'list-presets', 'show-preset', 'test-connection'],
  ...['test-login', 'test-jwt', 'explain', 'console-link', 'users', 'providers', 'clients', 'sites', 'resources'],
  ...['keys', 'api-keys', 'backup', 'login'],
];

test('--help lists every command, and a command has its own even when the settings are wrong', async () => {
  const cli = commandsFor({ PORT: 'wrong' });
  const help = await cli.ok('--help');
  expect([...help.matchAll(/^ {2}([a-z][\w-]+)/gm)].map(([, name]) => name)).toEqual([...COMMANDS, 'help']);
  expect(await cli.ok('providers add --help')).toMatch(/Usage: passmint providers add.*--client-secret-file/s);
  expect(await cli.ok('help backup')).toMatch(/needs\s+the\s+secret/);
});

test('a misspelt command or flag fails with the nearest one, and its value is not repeated', async () => {
  const cli = commandsFor();
  expect(await cli.fails('user list')).toContain('Did you mean users?');
  const apart = await cli.fails('providers add corp --client-secrt hush');
  const joined = await cli.fails(['providers', 'add', 'corp', "--client-secrt=hush'hush\nhush"]);
  expect(apart).toContain('Did you mean --client-secret?');
  expect(joined).toContain("unknown option '--client-secrt'");
  expect(apart + joined).not.toContain('hush');
});

test.each([
  ['before', ['--env-file', 'other.env', 'serve']],
  ['after', ['serve', '--env-file=other.env']],
])('--env-file works %s the command, through the shebang, and .env is then not read', async (_where, args) => {
  const [cwd, port] = [tempFolder(), await freePort()];
  // Node.js looks at this flag too. Were it to load the file, it would cut the value at the "#".
  writeFileSync(join(cwd, 'other.env'), `\ufeffPORT=${port}\r\nOAUTH2_API_KEY=key#with-a-hash\r\n`);
  writeFileSync(join(cwd, '.env'), 'PORT=wrong\n');
  const service = launch(CLI, args, { cwd });
  await service.waitFor(/"msg":"ready"/);

  const body = new URLSearchParams({ api_key: 'key#with-a-hash', username: 'ada' });
  expect((await fetch(`http://127.0.0.1:${port}/auth/token`, { method: 'POST', body })).status).toBe(200);
  expect(await service.stop()).toBe(0);
});

test('an --env-file that is missing is named, and nothing starts', async () => {
  const { code, stderr } = await commandsFor().run('serve --env-file absent.env');
  expect(code).not.toBe(0);
  expect(stderr).toContain('absent.env');
});

async function runReadOnlyCommands(env) {
  const cwd = tempFolder();
  const cli = commandsFor({ ...(await startProvider()).env, ...env }, cwd);
  for (const command of ['validate-config', 'show-config', 'test-connection', 'explain -', 'users list'])
    await cli.ok(command, '{"sub": "ada"}');
  return readdirSync(cwd);
}

test('commands that only read leave no store and no secret file behind', async () => {
  expect(await runReadOnlyCommands()).toEqual([]);
});

describe('with PostgreSQL', () => {
  needsPostgres();

  test('commands that only read make no table, and see the store once it is there', async () => {
    const env = { DATABASE_URL: await emptyDatabase('postgres'), OAUTH2_SECRET: SECRET };
    await runReadOnlyCommands(env);
    const tables = await queryPostgres(env.DATABASE_URL, 'select 1 from pg_tables where schemaname = current_schema()');
    expect(tables.rows).toEqual([]);

    const cli = commandsFor(env);
    await cli.ok('users add ada');
    expect(await cli.json('users list')).toMatchObject([{ username: 'ada' }]);
  });
});
