// Everything that is measured runs on one core. The load, and this script, run on another.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { call } from '../test/support/agent.js';

export const [SERVER_CORE, LOAD_CORE] = ['0', '1'];
export const FOLDER = mkdtempSync(join(tmpdir(), 'passmint-bench-'));
const running = new Set();

process.on('exit', () => {
  for (const child of running) child.kill();
  rmSync(FOLDER, { recursive: true, force: true, maxRetries: 3 });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

export const pinSelf = (cores) => execFileSync('taskset', ['-a', '-p', '-c', cores, String(process.pid)]);

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function accepts(port) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** The time that a process's threads and children have spent on a processor. */
function cpuMsOf(pid) {
  let sum = 0;
  for (const thread of readdirSync(`/proc/${pid}/task`)) {
    const read = (name) => readFileSync(`/proc/${pid}/task/${thread}/${name}`, 'utf8');
    sum += Number.parseInt(read('schedstat'), 10) / 1e6;
    for (const child of read('children').match(/\d+/g) ?? []) sum += cpuMsOf(child);
  }
  return sum;
}

/** Starts a server with its log in a file, and waits until `path` answers. */
export async function startServer([program, ...args], { port, path = '/', env }) {
  const logFile = join(FOLDER, `${port}.log`);
  const log = openSync(logFile, 'w');
  const started = performance.now();
  // A group of its own, since Apache signals its whole group when it stops.
  const options = {
    cwd: FOLDER,
    env: { PATH: `${process.env.PATH}:/usr/sbin`, ...env },
    stdio: ['ignore', log, log],
    detached: true,
  };
  const child = spawn('taskset', ['-c', SERVER_CORE, program, ...args], options);
  running.add(child);
  while (!(await accepts(port))) {
    if (child.exitCode !== null || child.signalCode)
      throw new Error(`${program} did not start:\n${readFileSync(logFile, 'utf8')}`);
    await sleep(2);
  }
  const origin = `http://127.0.0.1:${port}`;
  await call(origin + path);

  return {
    origin,
    startMs: performance.now() - started,
    cpuMs: () => cpuMsOf(child.pid),
    residentMb: () => (/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] * 1024) / 1e6,
    async stop() {
      child.kill();
      await once(child, 'exit');
      running.delete(child);
    },
  };
}
