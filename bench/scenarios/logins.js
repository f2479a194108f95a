import { interleave, loadOf, withBearer } from '../load.js';
import { startPassmint } from '../passmint.js';
import { compare } from '../report.js';
import { rawSigning } from '../signing.js';

const LOGINS_PER_SECOND = 20;

export async function* measure(options) {
  const service = await startPassmint('logins');
  const { tokens } = await service.logins(1000);
  let users = 1000;

  const cost = await interleave(
    {
      first: (seconds) => service.logins(150 * seconds, () => users++),
      'one signature': () => rawSigning(1),
      later: (seconds) => service.logins(150 * seconds),
    },
    options,
  );
  yield compare(cost, "CPU time of a new user's whole login, on SQLite", 'first', 'one signature', 'cpuMs');
  yield compare(cost, "The same, of a known user's", 'later', 'one signature', 'cpuMs');

  const checks = await loadOf(service, tokens.map(withBearer('/auth/forward')));
  async function beside(seconds) {
    const logins = [];
    const stream = setInterval(() => logins.push(service.login(users++)), 1000 / LOGINS_PER_SECOND);
    const result = await checks(seconds).finally(() => clearInterval(stream));
    await Promise.all(logins);
    return result;
  }
  const latency = await interleave({ 'no logins': checks, beside }, options);
  yield compare(latency, `p99 of checks beside ${LOGINS_PER_SECOND} logins a second`, 'beside', 'no logins', 'p99Ms');
}
