// The real Compose renders the file. No Docker engine takes part: the service runs as a process, with those settings.
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort, needsProgram, ROOT, tempFolder } from '../support/machine.js';
import { startProvider } from '../support/passmint.js';
import { launch, runPassmint, servePassmint } from '../support/processes.js';
import { outputOf, runTool, setupLinkIn } from './support.js';

const COMPOSE = needsProgram('docker-compose');

function freshClone() {
  const folder = tempFolder();
  copyFileSync(join(ROOT, 'docker-compose.yml'), join(folder, 'docker-compose.yml'));
  return folder;
}

async function servicesOf(cwd, { profile, shell } = {}) {
  const args = [...(profile ? ['--profile', profile] : []), 'config', '--format', 'json'];
  const run = runTool(COMPOSE, args, { cwd, env: { ...shell, DOCKER_HOST: `unix://${cwd}/no-engine.sock` } });
  return JSON.parse(await outputOf(run)).services;
}

/** Outside a container it must stay on loopback. */
function serveAs({ environment }, port, cwd) {
  expect(environment.HOST).toBe('0.0.0.0');
  const env = { OAUTH2_BASE_URL: `http://localhost:${port}`, ...environment, HOST: '127.0.0.1', PORT: port };
  return servePassmint(env, { cwd });
}

test('with no .env, the link in the log leads to a first token, and the next start logs none', async () => {
  const services = await servicesOf(freshClone());
  expect(Object.keys(services)).toEqual(['passmint']);
  expect(services.passmint).toMatchObject({
    ports: [{ host_ip: '127.0.0.1', published: '5000', target: 5000 }],
    read_only: true,
    cap_drop: ['ALL'],
  });
  const [port, volumes] = [String(await freePort()), tempFolder()];
  const app = await serveAs(services.passmint, port, volumes);

  const browser = app.agent();
  const submit = (url, form) => browser.send(url, { form, headers: { origin: app.base } });
  const firstPage = await browser.follow(setupLinkIn(app.output.stdout));
  expect(firstPage.status, app.output.stdout).toBe(200);
  const userPage = (await submit(`${app.url}/console/new-user`, { username: 'ada' })).location.split('?')[0];
  const keyPage = await submit(`${userPage}/api-keys`, { name: 'first' });
  const [api_key] = /pmk_[\w-]{20,}/.exec(keyPage.text);
  const { token } = (await app.post('/token', { api_key })).body;
  expect((await app.post('/verify', { token })).body).toMatchObject({ valid: true, claims: { sub: 'ada' } });

  const healthCheck = launch(process.execPath, [join(ROOT, 'scripts/healthcheck.js')], { env: { PORT: port } });
  expect(await healthCheck.exited).toBe(0);

  await app.stop();
  const restarted = await serveAs(services.passmint, port, volumes);
  expect(setupLinkIn(restarted.output.stdout)).toBeUndefined();
  expect(await restarted.verify(token)).toBe(200);
});

test('the init service writes a .env with which people sign in', async () => {
  const [clone, port] = [freshClone(), String(await freePort())];
  const { issuer, clientId, clientSecret } = await startProvider({ clientSecret: 'with$dollar#and-hash' });
  const { init } = await servicesOf(clone, { profile: 'init' });
  expect(init.volumes).toMatchObject([{ source: clone, target: init.working_dir }]);
  const flags = ['--issuer', issuer, '--client-id', clientId, '--client-secret', clientSecret];
  const args = [...init.entrypoint.slice(1), ...flags, '--base-url', `http://localhost:${port}`];
  await outputOf(runPassmint(args, { cwd: clone }));

  const { passmint } = await servicesOf(clone);
  expect(passmint.ports).toMatchObject([{ published: port, target: Number(port) }]);
  // Compose doubles each dollar sign in what it prints.
  passmint.environment.OAUTH2_CLIENT_SECRET = passmint.environment.OAUTH2_CLIENT_SECRET.replaceAll('$$', '$');
  const app = await serveAs(passmint, port);
  expect(setupLinkIn(app.output.stdout)).toBeUndefined();
  expect(await app.verify((await app.login()).token)).toBe(200);
});

test('Passmint listens on the port that is published, also when the shell sets it', async () => {
  const { passmint } = await servicesOf(freshClone(), { shell: { PORT: '8123' } });
  expect(passmint).toMatchObject({ environment: { PORT: '8123' }, ports: [{ published: '8123', target: 8123 }] });
});

test('the full profile gives PostgreSQL and Passmint one password, and .env can turn the link off', async () => {
  const clone = freshClone();
  // biome-ignore lint/suspicious/noTemplateCurlyInString: Compose expands it.
  const url = 'postgres://passmint:${POSTGRES_PASSWORD}@postgres/passmint';
  writeFileSync(join(clone, '.env'), `POSTGRES_PASSWORD=abc123\nDATABASE_URL=${url}\nOAUTH2_SETUP_LINK=false\n`);
  const { passmint, postgres, proxy, ...others } = await servicesOf(clone, { profile: 'full' });
  expect(others).toEqual({});
  expect(passmint.environment).toMatchObject({
    DATABASE_URL: 'postgres://passmint:abc123@postgres/passmint',
    OAUTH2_SETUP_LINK: 'false',
  });
  expect(postgres.environment.POSTGRES_PASSWORD).toBe('abc123');
  expect(postgres.ports).toBeUndefined();
  expect(proxy.environment.PASSMINT_ADDRESS).toBe('passmint:5000');
});
