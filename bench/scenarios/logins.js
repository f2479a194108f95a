import { interleave, loadOf, withBearer } from '../load.js';
import { startPassmint } from '../passmint.js';
import { atMost } from '../report.js';
import { rawSigning } from '../signing.js';

const LOGINS_PER_ROUND = 1000;
const LOGINS_PER_SECOND = 20;

export async function measure(options) {
  const service = await startPassmint('logins');
  const { tokens } = await service.logins(1000);
  let users = 1000;

  const cost = await interleave(
    {
      first: () => service.logins(LOGINS_PER_ROUND, () => users++),
      signing: () => rawSigning(1),
      later: () => service.logins(LOGINS_PER_ROUND),
    },
    options,
  );
  const costRow = (work, name) =>
    atMost(
      work,
      15,
      ' signatures of CPU time',
      cost.ratio('signing', name),
      `${cost.value(name, 'cpuMs').toFixed(2)} ms`,
    );

  const checks = await loadOf(service, tokens.map(withBearer('/auth/forward')));
  async function beside(seconds) {
    const logins = [];
    const stream = setInterval(() => logins.push(service.login(users++)), 1000 / LOGINS_PER_SECOND);
    const result = await checks(seconds).finally(() => clearInterval(stream));
    await Promise.all(logins);
    return result;
  }
  const latency = await interleave({ alone: checks, beside }, options);
  await service.stop();

  const figures = `${latency.value('beside', 'p99Ms').toFixed(2)} against ${latency.value('alone', 'p99Ms').toFixed(2)} ms`;
  return [
    costRow('A whole login on SQLite, of a new user', 'first'),
    costRow('The same, of a known user', 'later'),
    atMost(
      `p99 of token checks beside ${LOGINS_PER_SECOND} logins a second`,
      3,
      '× that without',
      latency.ratio('beside', 'alone', 'p99Ms'),
      figures,
    ),
  ];
}
