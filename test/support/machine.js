// What a test takes from the machine. All of it is given back when the test ends.
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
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

/** From below the range that the system hands to outgoing connections, so that none takes it meanwhile. */
export async function freePort() {
  for (;;) {
    const port = 11_000 + Math.floor(Math.random() * 21_000);
    const server = createServer().listen(port, '127.0.0.1');
    try {
      await once(server, 'listening');
      await once(server.close(), 'close');
      return port;
    } catch {
      // It is taken, so another is tried.
    }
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

/** Where `.ci/run` puts the programs that Debian does not have. */
const PROGRAMS = join(homedir(), '.cache/passmint-test-programs/bin');

export function findProgram(...names) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', PROGRAMS];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** Skips the tests of this file or `describe` block, saying what is missing, unless `found` is truthy. */
export function needs(found, what) {
  beforeEach(({ skip }) => skip(!found, `needs ${what}`));
  return found;
}
