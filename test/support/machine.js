// What a test takes from the machine. All of it is given back when the test ends.
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { homedir, tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeEach, onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'passmint-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

// These lie below the range that the system hands to outgoing connections, so that none takes a port meanwhile.
const FIRST_PORT = 11_000;
const PORT_BLOCKS = 210;
const BLOCK_SIZE = 100;
const ownPorts = [];

/** Gives a listening server, or nothing if the port is taken. */
function occupy(port) {
  const server = createServer((socket) => socket.destroy()).listen(port, '127.0.0.1');
  return once(server, 'listening').then(
    () => server,
    () => undefined,
  );
}

/** A process owns a block of ports for as long as it listens on the first one, which keeps other test processes out. */
async function claimPorts() {
  const first = FIRST_PORT + BLOCK_SIZE * Math.floor(Math.random() * PORT_BLOCKS);
  const claim = await occupy(first);
  if (!claim) return;
  claim.unref();
  for (let port = first + 1; port < first + BLOCK_SIZE; port++) ownPorts.push(port);
}

/** A port that nothing listens on, and that no other test is given. */
export async function freePort() {
  for (;;) {
    while (ownPorts.length === 0) await claimPorts();
    const port = ownPorts.pop();
    const server = await occupy(port);
    if (!server) continue;
    await once(server.close(), 'close');
    return port;
  }
}

/** Starts a server on loopback and gives its port. */
export async function listen(server, port = 0) {
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections?.();
  });
  return server.address().port;
}

// Where .ci/run installs these programs. The folder also holds what they depend on, which must not be picked up.
const CONDA_PROGRAMS = ['gitea', 'traefik', 'oauth2-proxy', 'helm', 'docker-compose'];
const CONDA_FOLDER = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'passmint-test-programs/bin');

/** The path of the first of these programs that is installed. */
export function findProgram(...names) {
  const system = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  const foldersOf = (name) => (CONDA_PROGRAMS.includes(name) ? [...system, CONDA_FOLDER] : system);
  return names.flatMap((name) => foldersOf(name).map((folder) => join(folder, name))).find(existsSync);
}

/** Skips the tests of this file or `describe` block, saying what is missing, unless `found` is truthy. */
export function needs(found, what) {
  beforeEach(({ skip }) => skip(!found, `needs ${what}`));
  return found;
}

/** Gives the path of a program, and skips the tests of this file or `describe` block if it is not installed. */
export const needsProgram = (name) => needs(findProgram(name), `${name}, which .ci/run installs`);

export const readProjectFile = (path) => readFileSync(join(ROOT, path), 'utf8');
