// The built command, as real processes.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { clientFor } from './client.js';
import { keyPoolFlags } from './key-pool.js';
import { ROOT, tempFolder } from './machine.js';

export const CLI = join(ROOT, 'dist/cli.js');

/** Starts a program with no environment but `env`, and ends it with the test. */
export function launch(program, args, { env, cwd = tempFolder(), input, uid, gid } = {}) {
  const child = spawn(program, args, { cwd, uid, gid, env: { PATH: process.env.PATH, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin.on('error', () => {}).end(input);
  const exited = once(child, 'close').then(([code]) => code);

  /** Gives the exit code. */
  function stop(signal = 'SIGTERM') {
    child.kill(signal);
    return exited;
  }
  onTestFinished(() => stop('SIGKILL'));

  /** Waits for output that matches, and gives the match. */
  async function waitFor(pattern) {
    const all = () => output.stdout + output.stderr;
    await expect.poll(() => pattern.test(all()) || child.exitCode !== null, { timeout: 60_000 }).toBe(true);
    expect(all()).toMatch(pattern);
    return pattern.exec(all());
  }
  return { child, output, exited, stop, waitFor };
}

export const launchPassmint = (args, options) => launch(process.execPath, [...keyPoolFlags(), CLI, ...args], options);

/** Runs a command to its end. */
export async function runPassmint(args, options) {
  const { output, exited } = launchPassmint(args, options);
  return { code: await exited, ...output };
}

/** `passmint serve`, once it is ready. `env` starts from `baseEnv`. */
export async function servePassmint(env, options) {
  const running = launchPassmint(['serve'], { ...options, env });
  await running.waitFor(/"msg":"ready"/);
  return { ...clientFor(`http://127.0.0.1:${env.PORT}`, env), ...running };
}
