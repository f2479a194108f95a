import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { call } from '../test/support/agent.js';
import { FOLDER, LOAD_CORE } from './processes.js';

const SCRIPT = fileURLToPath(new URL('requests.lua', import.meta.url));
let files = 0;

export const withBearer = (path) => (token) => ({ path, header: ['Authorization', `Bearer ${token}`] });
export const withJson = (path, json) => ({
  path,
  header: ['Content-Type', 'application/json'],
  body: JSON.stringify(json),
});

/**
 * Gives the function that sends these requests in turn for some seconds, or with `once` a single time each.
 * wrk counts statuses from 400 as failures, and the first request shows that the route does not redirect.
 */
export async function loadOf({ origin }, requests) {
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
  if (status !== 200) throw new Error(`${origin}${path} answered ${status}: ${text}`);

  return async (seconds, once = false) => {
    const args = [
      '-c',
      LOAD_CORE,
      'wrk',
      '-t1',
      '-c32',
      '--timeout=10s',
      `-d${seconds}s`,
      '-s',
      SCRIPT,
      origin,
      '--',
      file,
      once ? 'once' : 'cycle',
    ];
    const { stdout } = await promisify(execFile)('taskset', args);
    const { requests: count, microseconds, p99, failures } = JSON.parse(stdout.trim().split('\n').at(-1));
    return { count, rate: (count / microseconds) * 1e6, p99Ms: p99 / 1000, failures };
  };
}

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Runs each contestant in turn, round after round, after one round to warm up. A failure voids its round. */
export async function interleave(contestants, { rounds, seconds }) {
  const results = [];
  for (let round = 0; round <= rounds; round++) {
    const result = {};
    for (const [name, run] of Object.entries(contestants)) result[name] = await run(seconds);
    const failed = Object.keys(result).filter((name) => result[name].failures > 0);
    if (failed.length > 0) console.error(`A round is void: ${failed.join(', ')} had failures.`);
    else if (round > 0) results.push(result);
  }
  if (results.length <= rounds / 2) throw new Error('Too many rounds are void.');
  return {
    value: (name, field = 'rate') => median(results.map((result) => result[name][field])),
    ratio: (name, other, field = 'rate') => median(results.map((result) => result[name][field] / result[other][field])),
  };
}
