import { interleave } from '../load.js';
import { startPassmint } from '../passmint.js';
import { startEmptyFastify } from '../peers.js';
import { atMost, whole } from '../report.js';

const timed = (start) => async () => {
  const server = await start();
  await server.stop();
  return server;
};

export async function measure({ rounds }) {
  const result = await interleave(
    { service: timed(() => startPassmint('start')), fastify: timed(startEmptyFastify) },
    { rounds: 2 * rounds },
  );
  const figures = `${whole(result.value('service', 'startMs'))} against ${whole(result.value('fastify', 'startMs'))} ms`;
  return [atMost('Start to ready', 3, '× empty Fastify', result.ratio('service', 'fastify', 'startMs'), figures)];
}
