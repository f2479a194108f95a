import { interleave, loadOf, withBearer, withJson } from '../load.js';
import { startPassmint } from '../passmint.js';
import { startApache, startEmptyFastify, startHaproxy } from '../peers.js';
import { faster } from '../report.js';
import { tokensLike } from '../signing.js';

const verify = (token) => withJson('/auth/verify', { token });

export async function measure(options) {
  const service = await startPassmint('checks');
  const { sessions, tokens } = await service.logins(1000);
  const [haproxy, apache, fastify] = [
    await startHaproxy(tokens[0]),
    await startApache(tokens[0]),
    await startEmptyFastify(),
  ];

  // The cache drops what was used longest ago, so a cycle of three times its size never hits it.
  const [cycle, others] = [await tokensLike(tokens[0], 30_000), await tokensLike(tokens[0], 12_000)];
  const [uncached, flush] = [await loadOf(service, cycle.map(verify)), await loadOf(service, others.map(verify))];

  const result = await interleave(
    {
      bearer: await loadOf(service, tokens.map(withBearer('/auth/forward'))),
      HAProxy: await loadOf(haproxy, tokens.map(withBearer('/check'))),
      cookie: await loadOf(
        service,
        sessions.map(({ cookie }) => ({ path: '/auth/forward', header: ['Cookie', cookie] })),
      ),
      verify: await loadOf(service, tokens.map(verify)),
      'empty Fastify': await loadOf(
        fastify,
        tokens.map((token) => withJson('/', { token })),
      ),
      uncached: (seconds) => flush(2, true).then(() => uncached(seconds)),
      mod_auth_openidc: await loadOf(apache, cycle.map(withBearer('/check'))),
    },
    options,
  );
  await Promise.all([service, haproxy, apache, fastify].map((server) => server.stop()));
  return [
    faster(result, '`/auth/forward`, 1,000 tokens in use, by Bearer token', 1.2, 'bearer', 'HAProxy'),
    faster(result, 'The same, by cookie', 1.2, 'cookie', 'HAProxy'),
    faster(result, '`POST /auth/verify`, 1,000 tokens in use', 0.8, 'verify', 'empty Fastify'),
    faster(result, 'The same, no token in the cache', 1.2, 'uncached', 'mod_auth_openidc'),
  ];
}
