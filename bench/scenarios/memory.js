import { setTimeout as sleep } from 'node:timers/promises';
import { loadOf, withBearer, withJson } from '../load.js';
import { startPassmint } from '../passmint.js';
import { atMost, whole } from '../report.js';
import { tokensLike } from '../signing.js';

const BATCH = 100_000;
const SOAK_MINUTES = 5;

async function run(load, seconds, once) {
  const { count, failures } = await load(seconds, once);
  if (failures > 0 || (once && count < 2 * BATCH))
    throw new Error(`${failures} of ${count} checks failed, or too few were made.`);
}

export async function measure() {
  const service = await startPassmint('memory');
  const { token } = await service.login(0);
  await sleep(10_000);
  const idle = service.residentMb();

  // Each is sent twice, or it would not be cached. Half go to each route, since each keeps its own answer with a token.
  const check = (one, index) =>
    Array(2).fill(index % 2 ? withJson('/auth/verify', { token: one }) : withBearer('/auth/forward')(one));
  let [load, peak] = [undefined, 0];
  for (let sent = 0; sent < 1_000_000; sent += BATCH) {
    load = await loadOf(service, (await tokensLike(token, BATCH)).flatMap(check));
    await run(load, 120, true);
    peak = Math.max(peak, service.residentMb());
  }

  let users = 1;
  const stream = setInterval(() => service.login(users++), 50);
  const minutes = [];
  while (minutes.length < SOAK_MINUTES) {
    const samples = [];
    const sampler = setInterval(() => samples.push(service.residentMb()), 1000);
    await run(load, 60).finally(() => clearInterval(sampler));
    minutes.push(Math.max(...samples));
  }
  clearInterval(stream);
  await service.stop();
  return [
    atMost('Resident memory when idle, after one login', 130, ' MB', idle),
    atMost('The same after a million distinct tokens', 250, ' MB', peak, 'the highest of ten readings'),
    atMost(
      'The same in the last minute of a soak',
      1.1,
      '× the first',
      minutes.at(-1) / minutes[0],
      `peaks of ${minutes.map(whole).join(', ')} MB`,
    ),
  ];
}
