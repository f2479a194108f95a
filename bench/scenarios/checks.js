import { interleave, loadOf, withBearer, withCookie, withJson } from '../load.js';
import { inLanes, startPassmint } from '../passmint.js';
import { startApache, startBareHttp, startEmptyFastify, startHaproxy, startOauth2Proxy } from '../peers.js';
import { compare } from '../report.js';
import { tokensLike } from '../signing.js';

/** The service forgets a token that it saw only once after 20,000 others, so each of these is new every time. */
const NEW_TOKENS = 30_000;

const verify = (token) => withJson('/auth/verify', { token });

export async function* measure(options) {
  const service = await startPassmint('checks');
  const { sessions, tokens } = await service.logins(1000);
  const [bare, oauth2Proxy] = [await startBareHttp(service, tokens[0]), await startOauth2Proxy()];
  const cookies = sessions.map(({ cookie }) => cookie);
  const proxyCookies = await inLanes(1000, oauth2Proxy.login);

  const forward = await interleave(
    {
      bare: await loadOf(bare, tokens.map(withBearer('/'))),
      HAProxy: await loadOf(await startHaproxy(tokens[0]), tokens.map(withBearer('/check'))),
      bearer: await loadOf(service, tokens.map(withBearer('/auth/forward'))),
      cookie: await loadOf(service, cookies.map(withCookie('/auth/forward'))),
      'oauth2-proxy': await loadOf(oauth2Proxy, proxyCookies.map(withCookie('/oauth2/auth'))),
    },
    options,
  );
  yield compare(forward, '`/auth/forward`, 1,000 tokens in use, by Bearer token', 'bearer', 'HAProxy');
  yield compare(forward, 'The same, by cookie', 'cookie', 'oauth2-proxy');
  yield compare(forward, 'Bare `node:http` sending the same headers, with no check', 'bare', 'HAProxy');

  const posts = tokens.map((token) => withJson('/', { token }));
  const fresh = await tokensLike(tokens[0], NEW_TOKENS);
  const verified = await interleave(
    {
      bare: await loadOf(bare, posts),
      'empty Fastify': await loadOf(await startEmptyFastify(), posts),
      known: await loadOf(service, tokens.map(verify)),
      fresh: await loadOf(service, fresh.map(verify)),
      mod_auth_openidc: await loadOf(await startApache(tokens[0]), fresh.map(withBearer('/check'))),
    },
    options,
  );
  yield compare(verified, '`POST /auth/verify`, 1,000 tokens in use', 'known', 'empty Fastify');
  yield compare(verified, 'The same, every token new', 'fresh', 'mod_auth_openidc');
  yield compare(verified, 'Bare `node:http` sending the same body, with no check', 'bare', 'empty Fastify');
}
