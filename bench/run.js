// Runs each part in a process of its own, so that one which fails or hangs costs only its own rows.
// It needs Linux, two cores, and what docs/performance.md lists.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { cpus } from 'node:os';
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
console.log(`${cpus()[0].model}, Node.js ${process.version}, ${rounds} rounds of ${seconds} s${counted}\n`);
console.log('| Work | Measured | Compared with | Its figure | Ratio |\n|---|---|---|---|---|');

for (const name of positionals.length > 0 ? positionals : PARTS) {
  const started = performance.now();
  const part = fork(new URL('part.js', import.meta.url), [name, JSON.stringify(options)], { timeout });
  const [code] = await once(part, 'exit');
  console.error(
    `The part "${name}" ${code === 0 ? 'took' : 'failed after'} ${Math.round((performance.now() - started) / 1000)} s.`,
  );
  if (code !== 0) process.exitCode = 1;
}
