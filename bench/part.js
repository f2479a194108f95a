// One part of the benchmark, as run.js starts it. Each row is printed as soon as it is known.
import { LOAD_CORE, pinSelf } from './processes.js';

pinSelf(LOAD_CORE);
process.on('disconnect', () => process.exit(1));
const [name, options] = process.argv.slice(2);
const { measure } = await import(`./scenarios/${name}.js`);
for await (const row of measure(JSON.parse(options))) console.log(row);
process.exit(0);
