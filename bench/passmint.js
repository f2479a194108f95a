import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startMockProvider } from '../dist/testing/index.js';
import { call } from '../test/support/agent.js';
import { ADMIN_TOKEN } from '../test/support/client.js';
import { FOLDER, freePort, startServer } from './processes.js';
import { PRIVATE_KEY } from './signing.js';

export const SHARED_KEY = 'the-shared-key-of-the-benchmark';
const CLI = fileURLToPath(new URL('../dist/cli.js', import.meta.url));

export const databaseFile = (name) => join(FOLDER, `${name}.db`);

/** Ids that are spread evenly over an index, as real ones are. */
export const subjectOf = (number) => `u${(Math.imul(number, 0x9e3779b1) >>> 0).toString(16).padStart(8, '0')}`;

export const provider = await startMockProvider();

/** Lets a user sign in at the mock provider, and gives the `login_hint` that picks them. */
export function admit(number) {
  const sub = subjectOf(number);
  const user = { sub, name: `User ${sub}`, email: `${sub}@example.org`, email_verified: true };
  provider.users = [user, ...provider.users.slice(0, 200)];
  return sub;
}

/** The cookies that a response sets, without those that it clears. */
export const cookiesOf = ({ setCookies }) =>
  setCookies
    .map((line) => line.split(';')[0])
    .filter((cookie) => /=./.test(cookie))
    .join('; ');

/** Gives `count` results of `work`, eight at a time. */
export async function inLanes(count, work) {
  const results = [];
  const lane = async (_, first) => {
    for (let index = first; index < count; index += 8) results.push(await work(index));
  };
  await Promise.all(Array.from({ length: 8 }, lane));
  return results;
}

/** The built service, with default settings and logging but for its provider and its keys. */
export async function startPassmint(database, settings = {}) {
  const port = await freePort();
  const env = {
    ...provider.env,
    PORT: port,
    DATABASE_URL: `sqlite:${databaseFile(database)}`,
    JWT_PRIVATE_KEY_FILE: PRIVATE_KEY,
    OAUTH2_API_KEY: SHARED_KEY,
    OAUTH2_ADMIN_TOKEN: ADMIN_TOKEN,
    ...settings,
  };
  const server = await startServer(
    [process.execPath, ...(process.env.BENCH_NODE_OPTIONS?.split(' ') ?? []), CLI, 'serve'],
    { port, path: '/auth/readyz', env },
  );

  /** A whole login, from an address of the user's own so that the rate limit stays on. */
  async function login(number) {
    const sub = admit(number);
    const headers = { 'x-forwarded-for': `198.18.${(number >> 8) & 255}.${number & 255}` };
    const start = await call(`${server.origin}/auth/login?login_hint=${sub}`, { headers });
    const { search } = new URL((await call(start.location)).location);
    const end = await call(`${server.origin}/auth/callback${search}`, {
      headers: { ...headers, cookie: cookiesOf(start) },
    });
    const token = /auth_token=([^;]+)/.exec(cookiesOf(end))?.[1];
    if (!token) throw new Error(`A login failed: ${end.location ?? end.text}`);
    return { token, cookie: cookiesOf(end).replace(/passmint_session=[^;]+(; )?/, '') };
  }

  /** Logs `count` users in, and also gives the service's own CPU time for each. */
  async function logins(count, numberOf = (index) => index) {
    const before = server.cpuMs();
    const sessions = await inLanes(count, (index) => login(numberOf(index)));
    const cpuMs = (server.cpuMs() - before) / count;
    return { sessions, tokens: sessions.map(({ token }) => token), cpuMs, rate: 1000 / cpuMs };
  }
  return { ...server, login, logins };
}
