import { generateKeyPairSync } from 'node:crypto';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { PRESETS } from '../../src/providers/presets/index.js';
import { loadConfig } from '../../src/server/load-config.js';
import { clientFor } from '../support/client.js';
import { findProgram, freePort, needs, ROOT, tempFolder } from '../support/machine.js';
import { startProvider } from '../support/passmint.js';
import { CLI, launch, launchPassmint } from '../support/processes.js';
import { commandsFor } from './support.js';

const GITHUB = 'init --preset github --client-id id --client-secret hush';

function start() {
  const cwd = tempFolder();
  const config = () => loadConfig({ env: {}, cwd, keyFiles: [] });
  return { cwd, file: join(cwd, '.env'), cli: commandsFor({}, cwd), config };
}

async function signInWith(cwd, base, env) {
  await launchPassmint(['serve'], { cwd, env }).waitFor(/"msg":"ready"/);
  const app = clientFor(base);
  const { token, claims } = await app.login();
  expect(claims).toMatchObject({ sub: 'ada', iss: `${base}/auth` });
  expect((await app.post('/refresh', { token })).status).toBe(401);
}

test('piped answers give a private .env with which a user signs in, odd characters and all', async () => {
  const { cwd, file, cli } = start();
  const idp = await startProvider({ clientId: `web $\{PORT}`, clientSecret: `"a+b/c:d%e$f=' #\\` });
  const base = `http://127.0.0.1:${await freePort()}`;

  const { code, stdout, stderr } = await cli.run(
    'init',
    [`${base}/`, idp.issuer, idp.clientId, idp.clientSecret].join('\r\n'),
  );

  expect(code).toBe(0);
  expect(stdout).toContain(`callback URL with the provider: ${base}/auth/callback\n`);
  expect(stderr).toMatch(/callback URL: \S+\/auth\/callback\nClient id/);
  expect(readFileSync(file, 'utf8')).toContain('\nJWT_ISSUER=auto\n');
  expect(stdout + stderr).not.toContain('a+b/c');
  expect(statSync(file).mode & 0o777).toBe(0o600);
  await signInWith(cwd, base);
});

test("the presets are listed in columns, and one that is chosen by the provider's name says how to register", async () => {
  const { cli, config } = start();
  const { code, stderr } = await cli.run('init', '\nHugging Face\nid\nhush\nanyone\n');

  expect(code).toBe(0);
  const table = /providers:\n\n(.*?)\n\n/s.exec(stderr)[1];
  expect(table.trim().split(/\s+/).sort()).toEqual([...PRESETS.keys()].sort());
  expect(table.split('\n').filter((line) => line.length > 80)).toEqual([]);
  expect(stderr).toContain(`1. Open ${PRESETS.get('huggingface').registration.url}\n`);
  expect((await config()).providers).toMatchObject([{ preset: 'huggingface' }]);
});

test("users get the provider's username, or its id if there is none, while a bare .env keeps the id", async () => {
  const { cwd, cli } = start();
  const idp = await startProvider({ users: [{ sub: '2', preferred_username: 'ada' }, { sub: '3' }] });
  const base = `http://127.0.0.1:${await freePort()}`;
  const flags = `--audience api --default-permissions ["read","write"]`;
  await cli.ok(`init --base-url ${base} --issuer ${idp.issuer} ${flags}`, `${idp.clientId}\n${idp.clientSecret}`);

  await launchPassmint(['serve'], { cwd }).waitFor(/"msg":"ready"/);
  const claimsOf = async (login_hint) => (await clientFor(base).login({ login_hint })).claims;
  expect(await claimsOf('2')).toMatchObject({ sub: 'ada', aud: 'api', permissions: ['read', 'write'] });
  expect(await claimsOf('3')).toMatchObject({ sub: '3' });
  expect((await loadConfig({ env: idp.env, cwd: tempFolder() })).providers[0].username_field).toBe('user_id');
});

test('a flag that looks like a slip gets a warning', async () => {
  expect((await start().cli.run(`${GITHUB} --allowed-groups ops;dev`)).stderr).toMatch(/--allowed-groups .*commas/);
});

test('.env.template works when it is copied and filled in', async () => {
  const { cwd, file, config } = start();
  const [idp, port] = [await startProvider(), await freePort()];
  const base = `http://127.0.0.1:${port}`;
  const values = { ...idp.env, OAUTH2_BASE_URL: `${base}/` };
  const template = readFileSync(join(ROOT, '.env.template'), 'utf8');
  writeFileSync(
    file,
    template.replace(/^(\w+)=.*/gm, (line, name) => (values[name] ? `${name}=${values[name]}` : line)),
  );

  expect((await config()).warnings).toEqual([]);
  await signInWith(cwd, base, { PORT: String(port) });
});

test('an existing file is replaced only with --force, and is private afterwards', async () => {
  const { cwd, file, cli } = start();
  writeFileSync(file, 'MINE=1\n', { mode: 0o644 });
  expect(await cli.fails(`${GITHUB} --allow-anyone`)).toContain('--force');
  expect(readFileSync(file, 'utf8')).toBe('MINE=1\n');

  const { stderr } = await cli.run(`${GITHUB} --allow-anyone --force`);
  expect(stderr).toBe('Warning: Anyone with an account at GitHub can sign in.\n');
  expect([readdirSync(cwd), statSync(file).mode & 0o777]).toEqual([['.env'], 0o600]);
  expect(readFileSync(file, 'utf8')).toContain('\nOAUTH2_PRESET=github\nOAUTH2_CLIENT_ID=id\n');
});

test.each([
  ['@example.org, ada@example.com', { allowed_domains: ['example.org'], allowed_emails: ['ada@example.com'] }],
  ['group:acme/ops', { allowed_groups: ['acme/ops'] }],
])('for a public provider it asks who may sign in: %s', async (answer, rules) => {
  const { cli, config } = start();
  expect((await cli.run(GITHUB, answer)).stderr).toContain('Who may sign in');
  expect(await config()).toMatchObject({ providers: [rules], warnings: [] });
});

test.each([
  ['no word on who may sign in', GITHUB, '', '--allow-anyone'],
  ['an empty answer to that', GITHUB, '\n', 'Say who may sign in'],
  ['a bare word for a domain', GITHUB, 'acme', 'write group:acme'],
  ['no secret', 'init --preset github --client-id id', '', '--client-secret-file'],
  ['a misspelt preset', 'init', '\ngithib\n', 'Did you mean github?'],
  ['a base URL with no scheme', `${GITHUB} --base-url example.org`, '', 'base_url: must be a full URL'],
])('with %s it says so and writes nothing', async (_case, args, input, message) => {
  const { cwd, cli } = start();
  expect(await cli.fails(args, input)).toContain(message);
  expect(readdirSync(cwd)).toEqual([]);
});

test("it asks for what a preset needs, and puts Apple's key on one line", async () => {
  const { cwd, cli, config } = start();
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  writeFileSync(join(cwd, 'key.p8'), privateKey.export({ format: 'pem', type: 'pkcs8' }));

  const written = await cli.json(
    'init',
    'https://example.org/sso\nApple\nTEAM\nKEY\nkey.p8\norg.example.web\nanyone\n',
  );

  expect(written.callback_url).toBe('https://example.org/sso/auth/callback');
  const [provider] = (await config()).providers;
  expect(provider).toMatchObject({ id: 'apple', apple_team_id: 'TEAM', key_id: 'KEY', client_id: 'org.example.web' });
  expect(provider.key.equals(privateKey)).toBe(true);
});

describe('on a terminal', () => {
  const python = needs(findProgram('python3'), 'python3, for a pseudo-terminal');
  // Types each answer once its question has appeared.
  const TYPIST = `
import os, pty, sys
pid, terminal = pty.fork()
if pid == 0: os.execv(sys.argv[1], sys.argv[1:])
for line in sys.stdin.read().splitlines():
    question, answer = line.split('|')
    seen = ''
    while question not in seen: seen += os.read(terminal, 4096).decode()
    print(seen)
    os.write(terminal, (answer + '\\r').encode())
sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))`;

  test('a wrong answer is asked for again, and the secret is not shown', async () => {
    const { cwd, config } = start();
    const input =
      'Public URL|\nProvider:|githib\nProvider:|github\nClient id|visible\nClient secret|hush\nWho may|anyone\nAudience|api\nDefault permissions|none';
    const { exited, output } = launch(python, ['-c', TYPIST, process.execPath, CLI, 'init'], { cwd, input });

    expect(await exited).toBe(0);
    expect(output.stdout).toMatch(/Did you mean github\?.*visible/s);
    expect(output.stdout).not.toContain('hush');
    expect(await config()).toMatchObject({
      providers: [{ client_id: 'visible', client_secret: 'hush' }],
      jwt: { audience: 'api' },
      defaultPermissions: [],
    });
  });
});
