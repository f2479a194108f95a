// Runs each part in a process of its own, so that one which fails or hangs costs only its own rows.
// It needs Linux, two cores, and what docs/performance.md lists.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';

const PARTS = ['checks', 'sites', 'minting', 'logins', 'scale', 'start', 'postgres', 'memory'];
const USAGE = `Usage: npm run bench -- [${PARTS.join('|')}]… [options]
  --rounds 5       rounds that count, after one to warm up
  --seconds 2      length of one turn in a round
  --users 1000000  users in the large store
  --soak 300       the most seconds that the soak may take
  --cpu            count requests for a second of the server's CPU time, for a machine that has other work`;

const number = (fallback) => ({ type: 'string', default: String(fallback) });
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: number(5), seconds: number(2), users: number(1e6), soak: number(300), cpu: { type: 'boolean' } },
});
const { cpu = false, ...counts } = values;
const options = { cpu, ...Object.fromEntries(Object.entries(counts).map(([name, text]) => [name, Number(text)])) };
if (!positionals.every((name) => PARTS.includes(name)) || !Object.values(counts).every((n) => /^[1-9]\d*$/.test(n))) {
  console.error(USAGE);
  process.exit(2);
}

const { rounds, seconds, soak } = options;
const timeout = 1000 * (120 + soak + 12 * (rounds + 1) * seconds);
const counted = cpu ? ", for a second of the server's CPU time" : '';
const machine = `${cpus().length} cores of ${cpus()[0].model.trim()} with ${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(
  `One run on ${machine} and Node.js ${process.versions.node}: ${rounds} rounds of ${seconds} s${counted}.\n`,
);
console.log('| Work | Measured | Compared with | Its figure | Ratio |\n|---|---|---|---|---|');

const outcomes = [];
for (const name of positionals.length > 0 ? positionals : PARTS) {
  const started = performance.now();
  const part = fork(new URL('part.js', import.meta.url), [name, JSON.stringify(options)], { timeout });
  const [code] = await once(part, 'exit');
  outcomes.push(
    `${name} ${code === 0 ? 'took' : 'FAILED after'} ${Math.round((performance.now() - started) / 1000)} s`,
  );
  if (code !== 0) process.exitCode = 1;
}
console.error(`\nParts: ${outcomes.join(', ')}.`);
