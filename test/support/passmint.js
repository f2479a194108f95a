import { onTestFinished } from 'vitest';
import { createLog } from '../../src/base/log.js';
import { loadConfig } from '../../src/server/load-config.js';
import { startServer } from '../../src/server/start.js';
import { startMockProvider } from '../../src/testing/index.js';
import { ADMIN_TOKEN, clientFor } from './client.js';
import { emptyDatabase } from './databases.js';
import { freePort, tempFolder } from './machine.js';

export const SECRET = 'a-secret-for-tests-only-0123456789abcdef';

export async function startProvider(options) {
  const provider = await startMockProvider(options);
  onTestFinished(provider.close);
  return provider;
}

/** The settings of a provider in `OAUTH2_PROVIDERS`. */
export const providerEnv = (id, fields) =>
  Object.fromEntries(
    Object.entries(fields).map(([name, value]) => [`OAUTH2_PROVIDER_${id}_${name}`.toUpperCase(), String(value)]),
  );

/** What a test's service is set up with unless the test says otherwise. */
export async function baseEnv(database = 'sqlite') {
  const port = await freePort();
  return {
    PORT: String(port),
    OAUTH2_BASE_URL: `http://127.0.0.1:${port}`,
    DATABASE_URL: await emptyDatabase(database),
    OAUTH2_SECRET: SECRET,
    OAUTH2_ADMIN_TOKEN: ADMIN_TOKEN,
  };
}

/**
 * The real service on a real port, inside the test's process, with a clock that `advance` moves and its log in `logs`.
 * `home` replaces the built-in `/` and `/login`, and `now` is where the clock starts.
 */
export async function startPassmint(settings = {}, { database, cwd = tempFolder(), home, now } = {}) {
  let env = { ...(await baseEnv(database)), ...settings };
  let offset = now ? now - Date.now() : 0;
  let server;
  const logs = [];
  const log = createLog('trace', { write: (line) => logs.push(JSON.parse(line)) });

  async function start(changes) {
    env = { ...env, ...changes };
    server = await startServer(await loadConfig({ env, cwd, keyFiles: ['keys/jwt_key'] }), {
      clock: () => Date.now() + offset,
      log,
      home,
    });
  }
  async function stop() {
    await server?.close();
    server = undefined;
  }
  onTestFinished(stop);
  await start();

  const client = clientFor(`http://127.0.0.1:${env.PORT}`, env);
  return {
    ...client,
    cwd,
    logs,
    stop,
    env: () => env,
    service: () => server.service,
    advance(milliseconds) {
      offset += milliseconds;
    },
    /** With the same store and port. */
    async restart(changes) {
      await stop();
      await start(changes);
    },
    /** Audit events of a type, oldest first. */
    events: async (type) => (await client.admin('GET', `/audit?limit=1000&q=${type}`)).body.items.reverse(),
  };
}

/** The service with the mock as its single provider. `mock` holds the mock's options. */
export async function startWithProvider(settings = {}, { mock, ...options } = {}) {
  const provider = await startProvider(mock);
  return { provider, app: await startPassmint({ ...provider.env, ...settings }, options) };
}
