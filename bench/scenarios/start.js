import { setTimeout as sleep } from 'node:timers/promises';
import { interleave } from '../load.js';
import { startPassmint } from '../passmint.js';
import { startEmptyFastify, startOauth2Proxy } from '../peers.js';
import { compare } from '../report.js';

/** Empty Fastify has no login, so its memory is read after its first request. */
const started = (start) => async () => {
  const server = await start();
  const cpuMs = server.cpuMs();
  await server.login?.(0);
  await sleep(500);
  const residentMb = server.residentMb();
  await server.stop();
  return { cpuMs, startMs: server.startMs, residentMb };
};

export async function* measure(options) {
  const peers = { 'empty Fastify': started(startEmptyFastify), 'oauth2-proxy': started(startOauth2Proxy) };
  const contestants = { service: started(() => startPassmint('start')), ...peers };
  const rounds = await interleave(contestants, { rounds: 2 * options.rounds });
  for (const [work, field] of [
    ['CPU time to ready', 'cpuMs'],
    ['Time to ready', 'startMs'],
    ['Resident memory after a login', 'residentMb'],
  ])
    for (const peer of Object.keys(peers)) yield compare(rounds, work, 'service', peer, field);
}
