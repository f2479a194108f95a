// A real Gitea, on loopback and with everything that would call out turned off. One start takes a few seconds.
import { execFileSync } from 'node:child_process';
import { chownSync, copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { call } from './agent.js';
import { findProgram, freePort, needs, tempFolder } from './machine.js';
import { launch } from './processes.js';

const GITEA = findProgram('gitea');

/** The password of every user. */
export const GITEA_PASSWORD = 'password-for-tests-only';

export const needsGitea = () => needs(GITEA, 'gitea');

const settingsFor = (folder, port) => ({
  server: {
    HTTP_ADDR: '127.0.0.1',
    HTTP_PORT: port,
    ROOT_URL: `http://127.0.0.1:${port}/`,
    OFFLINE_MODE: true,
    DISABLE_SSH: true,
  },
  database: { DB_TYPE: 'sqlite3', PATH: join(folder, 'gitea.db'), SQLITE_JOURNAL_MODE: 'MEMORY' },
  // The default hash is slow on purpose, and every API call would pay for it.
  security: { INSTALL_LOCK: true, PASSWORD_HASH_ALGO: 'pbkdf2$1$16' },
  // The default is a 4096-bit RSA key, which takes seconds to make.
  oauth2: { JWT_SIGNING_ALGORITHM: 'ES256' },
  cron: { ENABLED: false },
  'cron.update_checker': { ENABLED: false },
  picture: { DISABLE_GRAVATAR: true, ENABLE_FEDERATED_AVATAR: false },
  openid: { ENABLE_OPENID_SIGNIN: false, ENABLE_OPENID_SIGNUP: false },
  actions: { ENABLED: false },
  indexer: { ISSUE_INDEXER_TYPE: 'db' },
  queue: { TYPE: 'channel' },
  log: { LEVEL: 'Info' },
});

function toIni(...layers) {
  const sections = [...new Set(layers.flatMap(Object.keys))].map((name) => {
    const values = Object.entries(Object.assign({}, ...layers.map((layer) => layer[name])));
    return [`[${name}]`, ...values.map(([key, value]) => `${key} = ${value}`)].join('\n');
  });
  return `${sections.join('\n\n')}\n`;
}

/** Gitea refuses to run as root. It then runs as `nobody`, from a copy, since that user cannot read root's files. */
function install(folder) {
  if (process.getuid() !== 0) return { program: GITEA };
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'nobody'])));
  const program = join(folder, 'gitea');
  copyFileSync(GITEA, program);
  for (const path of [folder, join(folder, 'app.ini')]) chownSync(path, uid, gid);
  return { program, uid, gid };
}

/** Submits the page's form that posts to `path`, with its hidden fields. */
function submit(browser, url, page, path, fields) {
  const form = page.text.split('<form').find((part) => part.split('>')[0].includes(`action="${path}"`));
  if (!form) throw new Error(`Gitea shows no form for ${path}, but status ${page.status}: ${page.text.slice(0, 300)}`);
  const hidden = [...form.matchAll(/type="hidden" name="(\w+)" value="([^"]*)"/g)].map(([, name, value]) => [
    name,
    value.replaceAll('&amp;', '&'),
  ]);
  return browser.send(url + path, { form: { ...Object.fromEntries(hidden), ...fields } });
}

/** Starts Gitea with the administrator `gitea-admin`, and ends it with the test. `settings` adds to `app.ini`, by section. */
export async function startGitea(settings = {}) {
  const folder = tempFolder();
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  writeFileSync(join(folder, 'app.ini'), toIni(settingsFor(folder, port), settings));
  const { program, ...user } = install(folder);
  const start = (args) =>
    launch(program, ['--work-path', folder, '--config', join(folder, 'app.ini'), ...args], {
      cwd: folder,
      env: { HOME: folder, PATH: '/usr/local/bin:/usr/bin:/bin' },
      ...user,
    });

  /** Runs a `gitea` command, such as `admin auth add-oauth`, and gives its output. */
  async function command(...args) {
    const { exited, output } = start(args);
    expect(await exited, output.stdout + output.stderr).toBe(0);
    return output.stdout;
  }

  /** Calls `/api/v1` as the administrator, and gives the body. A refusal fails the test. */
  async function api(method, path, json) {
    const headers = { authorization: `Basic ${btoa(`gitea-admin:${GITEA_PASSWORD}`)}` };
    const { status, text, body } = await call(`${url}/api/v1${path}`, { method, json, headers });
    expect(status, `${method} ${path}: ${text}`).toBeLessThan(300);
    return body;
  }

  const server = start(['web']);
  await server.waitFor(/Starting new Web server/);
  await command(
    ...['admin', 'user', 'create', '--admin', '--username', 'gitea-admin', '--email', 'gitea-admin@example.org'],
    ...['--password', GITEA_PASSWORD, '--must-change-password=false'],
  );

  return {
    url,
    output: server.output,
    stop: () => server.stop('SIGKILL'),
    command,
    api,

    addUser: (username) =>
      api('POST', '/admin/users', {
        username,
        email: `${username}@example.org`,
        password: GITEA_PASSWORD,
        must_change_password: false,
      }),

    blockUser: (username) => api('PATCH', `/admin/users/${username}`, { login_name: username, prohibit_login: true }),

    /** Its members get the groups `organisation` and `organisation:team`. Gives the team, whose `id` the API wants. */
    async addTeam(organisation, name, members = []) {
      const known = (await api('GET', '/orgs')).some(({ username }) => username === organisation);
      if (!known) await api('POST', '/orgs', { username: organisation });
      const team = await api('POST', `/orgs/${organisation}/teams`, { name, permission: 'read', units: ['repo.code'] });
      for (const member of members) await api('PUT', `/teams/${team.id}/members/${member}`);
      return team;
    },

    /** Registers an OAuth client, and gives its fields as a Passmint provider. */
    async addClient(...redirect_uris) {
      const registration = { name: `Passmint at ${redirect_uris[0]}`, redirect_uris, confidential_client: true };
      const { client_id, client_secret } = await api('POST', '/user/applications/oauth2', registration);
      return { issuer: url, client_id, client_secret };
    },

    /**
     * An agent that signs in at Gitea and, if asked, gives or refuses consent whenever it follows a link there.
     * Pass it to `login` as the `browser`.
     */
    async browserOf(agent, user_name, { consents = true } = {}) {
      const form = await agent.send(`${url}/user/login`);
      await submit(agent, url, form, '/user/login', { user_name, password: GITEA_PASSWORD });
      return {
        ...agent,
        async follow(...args) {
          const page = await agent.follow(...args);
          const asks = page.text.includes('action="/login/oauth/grant"');
          return asks ? submit(agent, url, page, '/login/oauth/grant', { granted: String(consents) }) : page;
        },
      };
    },
  };
}
