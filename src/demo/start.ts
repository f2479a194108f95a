import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { FastifyPluginAsync } from 'fastify';
import { describeError, fieldError } from '../base/errors.js';
import { loadConfig } from '../server/load-config.js';
import { type RunningServer, startServer } from '../server/start.js';
import { type MockProvider, startMockProvider } from '../testing/index.js';
import { demoHome } from './home.js';
import { demoWiki, wikiSettings } from './wiki.js';

const HOST = '127.0.0.1';

const person = (sub: string, name: string, domain: string, groups: string[]) => ({
  sub,
  name: `${name} Example`,
  preferred_username: name.toLowerCase(),
  email: `${name.toLowerCase()}@${domain}`,
  email_verified: true,
  groups,
});

const team = { id: 'research', name: 'Research' };
const PEOPLE = {
  company: [
    { ...person('ada', 'Ada', 'example.org', ['staff', 'admins']), team },
    { ...person('ben', 'Ben', 'example.org', ['staff']), team },
  ],
  social: [person('1001', 'Ada', 'example.net', []), person('1002', 'Ben', 'example.net', [])],
  spare: [person('cleo', 'Cleo', 'example.com', ['partners'])],
};

/** The service has to know its URL before it listens, so the port is tried first. */
async function tryPort(port: number): Promise<number> {
  const probe = createServer().listen(port, HOST);
  await once(probe, 'listening');
  const taken = (probe.address() as AddressInfo).port;
  await once(probe.close(), 'close');
  return taken;
}

const settings = (port: number, company: MockProvider, social: MockProvider) => ({
  HOST,
  PORT: String(port),
  LOG_LEVEL: 'warn',
  JWT_ISSUER: `http://localhost:${port}/auth`,
  JWT_AUDIENCE: 'demo',
  OAUTH2_DEVICE_CLIENTS: 'passmint-cli',
  OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true',
  ...company.env,
  OAUTH2_PROVIDER_NAME: 'company',
  OAUTH2_LABEL: 'Example Company',
  OAUTH2_ADMIN_GROUP: 'admins',
  OAUTH2_PROVIDERS: 'social',
  OAUTH2_PROVIDER_SOCIAL_LABEL: 'Example Social',
  OAUTH2_PROVIDER_SOCIAL_ISSUER: social.issuer,
  OAUTH2_PROVIDER_SOCIAL_CLIENT_ID: social.clientId,
  OAUTH2_PROVIDER_SOCIAL_CLIENT_SECRET: social.clientSecret,
  ...wikiSettings(port),
});

/**
 * It reads no setting, store or key of the operator's: anyone can sign in here, as anyone.
 * Port 0 is any free one, and with `orAnother` so is a port that is busy.
 */
export async function startDemo(wanted: number, orAnother = false) {
  const port = await tryPort(wanted).catch((error) => {
    if (orAnother) return tryPort(0);
    throw fieldError('invalid_config', { '--port': `cannot be listened on: ${describeError(error)}. Choose another.` });
  });
  const start = (users: MockProvider['users']) => startMockProvider({ interactive: true, users });
  const mocks = await Promise.all([start(PEOPLE.company), start(PEOPLE.social), start(PEOPLE.spare)]);
  const [company, social, spare] = mocks;
  const cwd = mkdtempSync(join(tmpdir(), 'passmint-demo-'));
  let server: RunningServer | undefined;

  async function close(): Promise<void> {
    await server?.close();
    await Promise.all(mocks.map((mock) => mock.close()));
    rmSync(cwd, { recursive: true, force: true });
  }

  try {
    const config = await loadConfig({ env: settings(port, company, social), cwd, keyFiles: [] });
    const home: FastifyPluginAsync = async (app) => {
      await app.register(demoHome(config, spare));
      await app.register(demoWiki, { config });
    };
    server = await startServer(config, { home });
    return { url: config.baseUrl, port, close };
  } catch (error) {
    await close();
    throw error;
  }
}
