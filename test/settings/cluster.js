// A throw-away PostgreSQL server on loopback, for what the shared one cannot show: TLS, passwords and sockets.
import { execFileSync } from 'node:child_process';
import { chownSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { findProgram, freePort, needs, tempFolder } from '../support/machine.js';
import { launch } from '../support/processes.js';

const DEBIAN = '/usr/lib/postgresql';
const INITDB =
  findProgram('initdb') ??
  (existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, 'bin/initdb')) : []).find(
    existsSync,
  );

export const needsCluster = () => needs(INITDB, "PostgreSQL's initdb");

/** `access` holds the lines of pg_hba.conf, and `files` more files for the server. Its superuser is `admin`. */
export async function startCluster({ access, settings = {}, files = {} }) {
  const [folder, port] = [tempFolder(), await freePort()];
  // PostgreSQL refuses to run as root.
  const [uid, gid] =
    process.getuid() === 0 ? ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'nobody']))) : [];
  const own = (path) => uid && chownSync(path, uid, gid);
  const data = join(folder, 'data');
  own(folder);
  execFileSync(INITDB, ['-D', data, '-U', 'admin', '-E', 'UTF8', '--no-locale', '--no-sync'], {
    cwd: folder,
    uid,
    gid,
    stdio: 'pipe',
  });
  for (const [name, content] of Object.entries({
    ...files,
    'pg_hba.conf': `local all all trust\n${access.join('\n')}\n`,
  })) {
    writeFileSync(join(data, name), content, { mode: 0o600 });
    own(join(data, name));
  }

  async function start(changes) {
    const all = {
      listen_addresses: '127.0.0.1',
      port,
      unix_socket_directories: folder,
      fsync: 'off',
      ...settings,
      ...changes,
    };
    const flags = Object.entries(all).map(([name, value]) => `--${name}=${value}`);
    const server = launch(join(dirname(INITDB), 'postgres'), ['-D', data, ...flags], { cwd: folder, uid, gid });
    // SIGQUIT also ends its child processes.
    onTestFinished(() => server.stop('SIGQUIT'));
    await server.waitFor(/ready to accept/);
    return server;
  }
  let server = await start();
  return {
    folder,
    port,
    adminUrl: `postgres://admin@/postgres?host=${folder}&port=${port}`,
    async restart(changes) {
      await server.stop('SIGINT');
      server = await start(changes);
    },
  };
}
