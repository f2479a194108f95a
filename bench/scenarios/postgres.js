// Two replicas share the servers' core. PostgreSQL runs wherever the system puts it.
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { call } from '../../test/support/agent.js';
import { interleave, loadOf, withJson } from '../load.js';
import { inLanes, startPassmint } from '../passmint.js';
import { compare, percentile } from '../report.js';

/** A schema of its own, which is dropped however the part ends. */
function emptyStore(server) {
  if (!server) throw new Error('Set TEST_DATABASE_URL to a PostgreSQL database in which a schema may be made.');
  const schema = `passmint_bench_${randomBytes(6).toString('hex')}`;
  const run = (statement) => execFileSync('psql', ['-qc', statement, server], { stdio: 'pipe' });
  run(`create schema ${schema}`);
  process.on('exit', () => run(`drop schema ${schema} cascade`));
  const url = new URL(server);
  url.searchParams.set('options', `-csearch_path=${schema}`);
  return url.href;
}

/** From sending a logout to one replica until the other refuses the token. */
async function revocationMs(token, here, there) {
  const isAccepted = async () => (await call(`${there.origin}/auth/forward`, { bearer: token })).status === 200;
  if (!(await isAccepted())) throw new Error('A live token was refused.');
  const started = performance.now();
  const { status } = await call(`${here.origin}/auth/logout`, { method: 'POST', bearer: token });
  if (status !== 200) throw new Error(`A logout was answered with ${status}.`);
  while (await isAccepted()) if (performance.now() - started > 10_000) throw new Error('A revocation never held.');
  return performance.now() - started;
}

export async function* measure(options) {
  const settings = {
    DATABASE_URL: emptyStore(process.env.TEST_DATABASE_URL),
    OAUTH2_SECRET: randomBytes(32).toString('hex'),
    OAUTH2_BASE_URL: 'http://localhost:5000',
  };
  const replicas = [await startPassmint('postgres', settings), await startPassmint('postgres', settings)];
  const cpuMs = () => replicas[0].cpuMs() + replicas[1].cpuMs();
  const tokens = [];

  async function logins(seconds) {
    const [count, started, before] = [150 * seconds, performance.now(), cpuMs()];
    const sessions = await inLanes(count, (index) => replicas[index % 2].login(tokens.length + index));
    tokens.push(...sessions.map(({ token }) => token));
    return { rate: (1000 * count) / (performance.now() - started), cpuMs: (cpuMs() - before) / count };
  }
  const signedIn = await interleave({ logins }, options);
  yield compare(signedIn, 'PostgreSQL, two replicas: logins of new users', 'logins');
  yield compare(signedIn, "The replicas' CPU time for one", 'logins', undefined, 'cpuMs');

  const requests = tokens.map((token) => withJson('/auth/refresh', { token }));
  const loads = await Promise.all(replicas.map((replica) => loadOf(replica, requests)));
  async function refreshes(seconds) {
    const [a, b] = await Promise.all(loads.map((load) => load(seconds)));
    return { rate: a.rate + b.rate, cpuMs: (a.cpuMs + b.cpuMs) / 2, failures: a.failures + b.failures };
  }
  yield compare(await interleave({ refreshes }, options), "Refreshes with a session's JWT", 'refreshes');

  async function revocations(seconds) {
    const times = await inLanes(150 * seconds, () => revocationMs(tokens.pop(), ...replicas));
    return { p50Ms: percentile(times, 0.5), p99Ms: percentile(times, 0.99) };
  }
  const revoked = await interleave({ revocations }, options);
  yield compare(revoked, 'Until a logout holds on the other replica, p50', 'revocations', undefined, 'p50Ms');
  yield compare(revoked, 'The same, p99', 'revocations', undefined, 'p99Ms');
}
