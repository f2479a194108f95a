// docs/quickstart.md from top to bottom, with real Caddy and a stand-in for GitHub.
import { expect, test } from 'vitest';
import { startInternet } from '../providers/support/internet.js';
import { CLIENT } from '../providers/support/stand-in.js';
import { github } from '../providers/support/stand-ins.js';
import { createAgent } from '../support/agent.js';
import { freePort, needsProgram } from '../support/machine.js';
import { readPage, samplesOf } from './markdown.js';
import { createProject } from './project.js';

const PAGE = 'docs/quickstart.md';
const NAVIGATION = { headers: { accept: 'text/html', 'sec-fetch-mode': 'navigate' } };

needsProgram('caddy');

test('the quickstart leads from init to a protected app and a first admin', async () => {
  const [install, init, testConnection, addSite, serve, runCaddy, grant, explain, ...more] = samplesOf(PAGE, 'sh');
  // test/package covers the installation.
  expect([install, ...more]).toEqual(['npm install\n']);

  const provider = Object.assign(github(), { organisations: [{ login: 'acme' }], teams: [] });
  provider.profile.login = 'ada';
  const internet = await startInternet(provider);
  const ports = { 5000: await freePort(), 8080: await freePort(), 3000: await freePort() };
  const project = createProject({ ports, env: internet.env });
  const { prose } = readPage(PAGE);
  /** A URL that the page tells the reader to open. */
  function link(url) {
    expect(prose).toContain(`<${url}>`);
    return project.localize(url);
  }
  const newBrowser = () => {
    const agent = createAgent();
    const viaInternet = createAgent({ dispatcher: internet.dispatcher });
    const isProvider = (url) => new URL(url).hostname !== 'localhost';
    return async function open(url) {
      const page = await (isProvider(url) ? viaInternet : agent).send(url, NAVIGATION);
      return page.location ? open(page.location) : page;
    };
  };

  const callback = /`(http:\S+\/callback)`/.exec(prose)[1];
  const input = `${CLIENT.client_id}\n${CLIENT.client_secret}\n`;
  const nextSteps = await project.shell(init, { input, env: { npm_command: 'exec' } });
  for (const step of [project.localize(callback), testConnection, serve]) expect(nextSteps).toContain(step);
  expect(await project.shell(testConnection)).toMatch(/ok +credentials/);
  expect(await project.shell(`exec 2>&1\n${addSite}`)).not.toContain('Warning');
  project.save('Caddyfile', samplesOf(PAGE, 'caddyfile')[0]);
  await Promise.all([
    project.startCommand(serve).waitFor(/"msg":"ready"/),
    project.startCommand(runCaddy).waitFor(/serving initial configuration/),
  ]);

  const [home, admin] = [link('http://localhost:8080'), link('http://localhost:8080/admin')];
  const adminConsole = link('http://localhost:5000/auth/console');
  const forged = { headers: { 'x-auth-request-user': 'root' } };
  expect(await createAgent().send(home, forged)).toMatchObject({ status: 401 });
  expect(await createAgent().send(`${home}/health`, forged)).toMatchObject({
    status: 200,
    text: expect.not.stringContaining('root'),
  });

  const open = newBrowser();
  expect(await open(home)).toMatchObject({ status: 200, text: 'Hello, ada' });
  expect([(await open(admin)).status, (await open(adminConsole)).status]).toEqual([403, 403]);

  await project.shell(grant);
  expect((await open(adminConsole)).status).toBe(200);
  expect(await project.shell(explain)).toContain('ada gets in');
  expect((await open(link('http://localhost:8080/.passmint/logout'))).text).toMatch(/signed out/i);
  expect(await open(admin)).toMatchObject({ status: 200, text: 'Hello, ada' });

  Object.assign(provider, { profile: { id: 2, login: 'eve' }, organisations: [{ login: 'elsewhere' }] });
  expect((await newBrowser()(home)).text).toContain('You are not in a group that may sign in here.');
  expect(internet.hosts().sort()).toEqual(['api.github.com', 'github.com']);
});
