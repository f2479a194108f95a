import { interleave, loadOf, withBearer, withJson } from '../load.js';
import { startPassmint } from '../passmint.js';
import { startApache, startEmptyFastify, startFixedAnswers, startHaproxy } from '../peers.js';
import { faster, forScale } from '../report.js';
import { tokensLike } from '../signing.js';

const NEW_TOKENS_PER_SECOND = 18_000;

const verify = (token) => withJson('/auth/verify', { token });

export async function measure(options) {
  const service = await startPassmint('checks');
  const { sessions, tokens } = await service.logins(1000);
  const [haproxy, apache, fastify, fixed] = [
    await startHaproxy(tokens[0]),
    await startApache(tokens[0]),
    await startEmptyFastify(),
    await startFixedAnswers(service, tokens[0]),
  ];

  let fresh;
  async function uncached(seconds) {
    fresh = await tokensLike(tokens[0], seconds * NEW_TOKENS_PER_SECOND);
    const outcome = await (await loadOf(service, fresh.map(verify)))(seconds);
    if (outcome.count >= fresh.length) throw new Error('Tokens were used twice. Raise NEW_TOKENS_PER_SECOND.');
    return outcome;
  }
  const posts = tokens.map((token) => withJson('/', { token }));

  const result = await interleave(
    {
      bearer: await loadOf(service, tokens.map(withBearer('/auth/forward'))),
      HAProxy: await loadOf(haproxy, tokens.map(withBearer('/check'))),
      cookie: await loadOf(
        service,
        sessions.map(({ cookie }) => ({ path: '/auth/forward', header: ['Cookie', cookie] })),
      ),
      verify: await loadOf(service, tokens.map(verify)),
      'empty Fastify': await loadOf(fastify, posts),
      'fixed body': await loadOf(fixed, posts),
      'fixed headers': await loadOf(fixed, tokens.map(withBearer('/'))),
      uncached,
      mod_auth_openidc: async (seconds) => (await loadOf(apache, fresh.map(withBearer('/check'))))(seconds),
    },
    options,
  );
  await Promise.all([service, haproxy, apache, fastify, fixed].map((server) => server.stop()));
  return [
    faster(result, '`/auth/forward`, 1,000 tokens in use, by Bearer token', 1.2, 'bearer', 'HAProxy'),
    faster(result, 'The same, by cookie', 1.2, 'cookie', 'HAProxy'),
    faster(result, '`POST /auth/verify`, 1,000 tokens in use', 0.8, 'verify', 'empty Fastify'),
    faster(result, 'The same, every token new', 1.2, 'uncached', 'mod_auth_openidc'),
    forScale(result, 'Fastify sending the headers of `/auth/forward`, with no check', 'fixed headers', 'HAProxy'),
    forScale(result, 'Fastify sending the body of `/auth/verify`, with no check', 'fixed body', 'empty Fastify'),
  ];
}
