// Several real processes on one store.
import { createHash, randomBytes } from 'node:crypto';
import { expect } from 'vitest';
import { call } from './agent.js';
import { freePort } from './machine.js';
import { baseEnv, startProvider } from './passmint.js';
import { servePassmint } from './processes.js';

const APP_URI = 'http://127.0.0.1/app';

/** The setting that `appLogin` needs. */
export const APP_FLOW = { OAUTH2_APP_REDIRECT_URIS: APP_URI };

/** An empty store and a mock provider. `serve` starts one more process on them, with a port of its own. */
export async function prepareCluster(database, settings = {}) {
  const provider = await startProvider();
  const env = {
    ...(await baseEnv(database)),
    ...provider.env,
    ...APP_FLOW,
    OAUTH2_RATE_LIMIT: '0',
    JWT_ALGORITHM: 'ES256',
    ...settings,
  };
  async function serve(changes) {
    const own = { ...env, PORT: String(await freePort()), ...changes };
    return { ...(await servePassmint(own)), port: own.PORT };
  }
  return { env, provider, serve };
}

/** A login by the app flow, which gives a refresh token. Gives the last answer of the service. */
export async function appLogin(start, finish = start) {
  const code_verifier = randomBytes(32).toString('base64url');
  const code_challenge = createHash('sha256').update(code_verifier).digest('base64url');
  const begun = await start.send(`/url?${new URLSearchParams({ redirect_uri: APP_URI, code_challenge })}`);
  if (begun.status !== 200) return begun;
  const callback = new URL((await call(begun.body.url)).location).searchParams;
  return finish.post('/token', { provider: 'oauth2', code_verifier, ...Object.fromEntries(callback) });
}

/** Waits until `read` gives this value, and gives the milliseconds that it took. */
export async function timeUntil(read, value) {
  const start = performance.now();
  await expect.poll(read, { interval: 2 }).toEqual(value);
  return Math.round(performance.now() - start);
}

/** Counts and times are printed with `SHOW_FIGURES=1`, and never asserted. */
export function showFigures(title, figures) {
  if (process.env.SHOW_FIGURES) console.log(`${title}: ${JSON.stringify(figures)}`);
}
