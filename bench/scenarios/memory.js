import { call } from '../../test/support/agent.js';
import { loadOf, withBearer, withJson } from '../load.js';
import { inLanes, startPassmint } from '../passmint.js';
import { row, whole } from '../report.js';
import { tokensLike } from '../signing.js';

/** Three times what the cache holds, so that every token is dropped from it before it comes again. */
const TOKENS = 30_000;
/** As many as the rate limit remembers. The soak's own logins would take a quarter of an hour to fill it. */
const ADDRESSES = 20_000;
const LOGINS_PER_SECOND = 20;
const WINDOW_SECONDS = 20;
/** Memory has settled when this many windows in a row add less than 1% to the peak. */
const LEVEL_WINDOWS = 6;

const hasSettled = (peaks) =>
  peaks.length > LEVEL_WINDOWS && Math.max(...peaks) < 1.01 * Math.max(...peaks.slice(0, -LEVEL_WINDOWS));

export async function* measure({ soak }) {
  const service = await startPassmint('memory');
  const { token } = await service.login(0);
  await inLanes(ADDRESSES, (number) =>
    call(`${service.origin}/auth/login`, { headers: { 'x-forwarded-for': `198.19.${number >> 8}.${number & 255}` } }),
  );
  // Each is sent twice, or it would not be cached. Half go to each route, since each keeps its own response with a token.
  const check = (one, index) =>
    Array(2).fill(index % 2 ? withJson('/auth/verify', { token: one }) : withBearer('/auth/forward')(one));
  const load = await loadOf(service, (await tokensLike(token, TOKENS)).flatMap(check));

  let users = 1;
  const logins = setInterval(() => service.login(users++), 1000 / LOGINS_PER_SECOND);
  const seconds = Math.min(WINDOW_SECONDS, soak);
  const peaks = [];
  while (!hasSettled(peaks) && (peaks.length + 1) * seconds <= soak) {
    const samples = [];
    const sampler = setInterval(() => samples.push(service.residentMb()), 500);
    const { failures } = await load(seconds).finally(() => clearInterval(sampler));
    if (failures > 0) throw new Error(`${failures} checks failed.`);
    peaks.push(Math.max(...samples));
  }
  clearInterval(logins);

  const outcome = `${hasSettled(peaks) ? 'settled' : 'not settled'} after ${peaks.length * seconds} s`;
  yield row('Resident memory in a soak', `${whole(Math.max(...peaks))} MB at most, ${outcome}`);
  yield row(`Its peak in each ${seconds} s`, `${peaks.map(whole).join(', ')} MB`);
}
