// npm run bench -- [scenario…] [--rounds 5] [--seconds 3]. It needs Linux, two cores, and what docs/performance.md lists.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { LOAD_CORE, pinSelf } from './processes.js';

const SCENARIOS = ['checks', 'sites', 'minting', 'logins', 'scale', 'start', 'memory'];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '5' }, seconds: { type: 'string', default: '3' } },
});
const options = { rounds: Number(values.rounds), seconds: Number(values.seconds) };
if (
  !positionals.every((name) => SCENARIOS.includes(name)) ||
  !Object.values(options).every((value) => Number.isInteger(value) && value > 0)
) {
  console.error(`Usage: npm run bench -- [${SCENARIOS.join('|')}]… [--rounds <number>] [--seconds <number>]`);
  process.exit(2);
}

pinSelf(LOAD_CORE);
console.log(`${cpus()[0].model}, Node.js ${process.version}, ${options.rounds} rounds of ${options.seconds} s\n`);
console.log('| Work | Goal | Measured | Medians |\n|---|---|---|---|');
for (const name of positionals.length > 0 ? positionals : SCENARIOS) {
  const { measure } = await import(`./scenarios/${name}.js`);
  console.log((await measure(options)).join('\n'));
}
process.exit(0);
