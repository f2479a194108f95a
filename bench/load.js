import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { call } from '../test/support/agent.js';
import { FOLDER, LOAD_CORE } from './processes.js';

const SCRIPT = fileURLToPath(new URL('requests.lua', import.meta.url));
const CONNECTIONS = 32;
let files = 0;

export const withBearer = (path) => (token) => ({ path, header: ['Authorization', `Bearer ${token}`] });
export const withCookie = (path) => (cookie) => ({ path, header: ['Cookie', cookie] });
export const withJson = (path, json) => ({
  path,
  header: ['Content-Type', 'application/json'],
  body: JSON.stringify(json),
});

/**
 * Gives the function that sends these requests in turn for some seconds.
 * wrk counts statuses from 400 as failures, and the first request shows that the route does not redirect.
 */
export async function loadOf({ origin, cpuMs }, requests) {
  const file = join(FOLDER, `requests-${files++}`);
  writeFileSync(
    file,
    requests
      .map(
        ({ path, header, more = [], body = '' }) =>
          `${[path, body, ...[header, ...more].map((pair) => pair.join(': '))].join('\t')}\n`,
      )
      .join(''),
  );
  const [{ path, header, more = [], body }] = requests;
  const { status, text } = await call(origin + path, { headers: Object.fromEntries([header, ...more]), body });
  if (status >= 300) throw new Error(`${origin}${path} answered ${status}: ${text}`);

  let sent = 1;
  return async (seconds) => {
    const wrk = ['wrk', '-t1', `-c${CONNECTIONS}`, '--timeout=10s', `-d${seconds}s`, '-s', SCRIPT, origin];
    const before = cpuMs();
    const { stdout } = await promisify(execFile)('taskset', ['-c', LOAD_CORE, ...wrk, '--', file, String(sent)]);
    const { requests: count, microseconds, p99, failures } = JSON.parse(stdout.trim().split('\n').at(-1));
    // The next turn goes on after the requests that were still in flight.
    sent += count + 2 * CONNECTIONS;
    return { rate: (count / microseconds) * 1e6, cpuMs: (cpuMs() - before) / count, p99Ms: p99 / 1000, failures };
  };
}

/** Runs each contestant in turn, round after round, after a longer one to warm up. A failure voids its round. */
export async function interleave(contestants, { rounds, seconds, cpu }) {
  const results = [];
  for (let round = 0; round <= rounds; round++) {
    const result = {};
    for (const [name, run] of Object.entries(contestants)) {
      const outcome = await run(round === 0 ? 2 * seconds : seconds);
      result[name] = cpu ? { ...outcome, rate: 1000 / outcome.cpuMs } : outcome;
    }
    const failed = Object.keys(result).filter((name) => result[name].failures > 0);
    if (failed.length > 0) console.error(`A round is void: ${failed.join(', ')} had failures.`);
    else if (round > 0) results.push(result);
  }
  if (results.length <= rounds / 2) throw new Error('Too many rounds are void.');
  return results;
}
