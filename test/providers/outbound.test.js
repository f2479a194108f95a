import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:https';
import { describe, expect, test } from 'vitest';
import { createAgent } from '../support/agent.js';
import { listen } from '../support/machine.js';
import { providerEnv, startPassmint, startProvider } from '../support/passmint.js';
import { makeCertificates, needsOpenssl } from './support/certificates.js';
import { startAgainst } from './support/internet.js';
import { byHand, QUICK, signIn, startWith, startWithMock } from './support/service.js';
import { keycloak } from './support/stand-ins.js';
import { startTunnel } from './support/tunnel.js';

const BACK_CHANNEL = ['discovery', 'token', 'jwks', 'userinfo'];
const portOf = (url) => Number(new URL(url).port);

/** Each endpoint fails in turn, in the order of a login, so that nothing is cached before its turn. */
async function failEach({ provider, login }, fault) {
  const results = [];
  for (const endpoint of BACK_CHANNEL) {
    provider.faults = { [endpoint]: fault };
    results.push(await login());
  }
  provider.faults = {};
  expect((await login()).claims.sub).toBe('ada');
  return results;
}

describe('a faulty provider fails the login with its own reason, and only for as long as it lasts', () => {
  test.each([
    ['reset', 'provider_unreachable', 'cannot be reached'],
    ['oversize', 'provider_response_too_large', '1 MiB'],
    [{ status: 503 }, 'provider_error', '503'],
  ])('%j', async (fault, reason, words) => {
    const results = await failEach(await startWithMock(), fault);
    expect(results).toMatchObject(BACK_CHANNEL.map(() => ({ reason, detail: expect.stringContaining(words) })));
  });

  test('HTML in place of JSON', async () => {
    const results = await failEach(await startWithMock(), 'garbage');
    expect(results.map(({ reason }) => reason)).toEqual([
      'provider_misconfigured',
      ...Array(3).fill('provider_invalid_response'),
    ]);
  });

  test.each(BACK_CHANNEL)('no answer from %s', async (endpoint) => {
    const { login } = await startWithMock({}, { faults: { [endpoint]: 'hang' } }, { OAUTH2_HTTP_TIMEOUT: '1s' });
    expect(await login()).toMatchObject({ reason: 'provider_timeout', detail: expect.stringContaining('1000 ms') });
  });
});

async function withUserinfo(handle, settings) {
  const userinfo_url = `http://127.0.0.1:${await listen(createHttpServer(handle))}/me`;
  return startWithMock((mock) => ({ ...byHand(mock), userinfo_url }), {}, settings);
}

test('the timeout covers a body that never ends', async () => {
  const { login } = await withUserinfo((_, response) => response.write('{'), { OAUTH2_HTTP_TIMEOUT: '1s' });
  expect((await login()).reason).toBe('provider_timeout');
});

test('an answer of exactly 1 MiB is taken, and JSON deeper than 32 is not', async () => {
  const { provider, login } = await startWithMock(byHand);
  provider.userinfo = () => '{"sub":"ada"}'.padEnd(1024 * 1024);
  expect((await login()).claims.sub).toBe('ada');
  provider.userinfo = () => `{"sub":"ada","deep":${'['.repeat(32)}${']'.repeat(32)}}`;
  expect(await login()).toMatchObject({ reason: 'provider_invalid_response', detail: expect.stringContaining('32') });
});

test('a read is repeated after a server error and a dropped connection', async () => {
  const turns = [(response) => response.writeHead(502).end(), (response) => response.destroy()];
  const { login } = await withUserinfo((_, response) => (turns.shift() ?? ((ok) => ok.end('{"id":1}')))(response));
  expect((await login()).claims.sub).toBe('1');
});

test.each([
  ['userinfo', { status: 503 }, 3],
  ['userinfo', { status: 429 }, 1],
  ['token', { status: 503 }, 1],
  ['token', 'reset', 1],
])('%s that fails with %j is called %i times', async (endpoint, fault, times) => {
  const { calls, login } = await startWithMock({}, { faults: { [endpoint]: fault } });
  await login();
  expect(calls(endpoint)).toHaveLength(times);
});

test('a redirect is not followed, so no credential goes with it', async () => {
  const other = await startProvider();
  const fault = { status: 307, headers: { location: `${other.url}/token` } };
  const results = await failEach(await startWithMock(), fault);
  expect(results[1].detail).toContain('Redirects are not followed');
  expect(other.requests).toEqual([]);
});

test('a provider that is down affects only its own logins, which work again at its return', async () => {
  const [up, down] = await Promise.all([startProvider(), startProvider({ users: [{ sub: 'kim' }] })]);
  await down.close();
  const env = { OAUTH2_PROVIDERS: 'up,down', ...providerEnv('up', up.fields), ...providerEnv('down', down.fields) };
  const app = await startPassmint({ ...QUICK, ...env });

  expect(await signIn(app, { provider: 'down' })).toMatchObject({
    reason: 'provider_unreachable',
    detail: expect.stringContaining('ECONNREFUSED'),
  });
  expect(await app.verify((await app.login({ provider: 'up' })).token)).toBe(200);
  expect((await app.send('/.well-known/jwks.json')).status).toBe(200);

  await startProvider({ port: portOf(down.url), clientSecret: down.clientSecret, users: down.users });
  expect((await app.login({ provider: 'down' })).claims.sub).toBe('down:kim');
});

test('a discovery call that hangs does not hold up logins once the provider is back', async () => {
  const mock = { faults: { discovery: 'hang' } };
  const { app, provider, calls, login } = await startWithMock({}, mock, { OAUTH2_HTTP_TIMEOUT: '60s' });
  const stuck = app.send('/login');
  await expect.poll(() => calls('discovery')).toHaveLength(1);
  provider.faults = {};

  const succeeded = [];
  await expect
    .poll(
      () => {
        app.send('/login').then(
          ({ location }) => location.includes('state=') && succeeded.push(location),
          () => {},
        );
        return succeeded;
      },
      { interval: 400 },
    )
    .not.toEqual([]);
  expect((await login()).claims.sub).toBe('ada');
  await provider.close();
  await stuck;
});

describe('a proxy', () => {
  test('carries every call, with its credentials, unless NO_PROXY names the host', async () => {
    // The proxy leads to another mock than the one at the issuer's address, which shows any call that goes round it.
    const direct = await startProvider();
    const provider = await startProvider({ issuer: direct.url });
    const tunnel = await startTunnel(portOf(provider.url));
    const { app, login } = await startWith(provider.fields, {
      HTTP_PROXY: tunnel.url.replace('//', '//user:pass%40word@'),
    });
    const browser = createAgent({ reroute: (url) => url.replace(direct.url, provider.url) });

    expect((await login({ browser })).claims.sub).toBe('ada');
    expect(provider.requests.map(({ endpoint }) => endpoint)).toEqual(expect.arrayContaining(BACK_CHANNEL));
    expect(direct.requests).toEqual([]);
    expect(tunnel.asked[0].headers['proxy-authorization']).toBe(`Basic ${btoa('user:pass@word')}`);

    const tunnels = tunnel.asked.length;
    await app.restart({ ...direct.env, no_proxy: 'other.example, 127.0.0.1' });
    expect((await login()).claims.sub).toBe('ada');
    expect(tunnel.asked).toHaveLength(tunnels);
  });
});

describe('plain HTTP beyond loopback', () => {
  test.each(['issuer', 'internal_url', 'token_url'])('as %s stops the start', async (name) => {
    await expect(startWithMock({ [name]: 'http://idp.invalid' })).rejects.toMatchObject({
      fields: { [`OAUTH2_${name.toUpperCase()}`]: expect.stringContaining('allow_http') },
    });
  });

  test('works with allow_http', async () => {
    const provider = await startProvider();
    const tunnel = await startTunnel(portOf(provider.url));
    const fields = { ...provider.fields, internal_url: 'http://idp.invalid:8080', allow_http: 'yes' };
    expect((await (await startWith(fields, { HTTP_PROXY: tunnel.url })).login()).claims.sub).toBe('ada');
    expect(new Set(tunnel.asked.map(({ url }) => url))).toEqual(new Set(['idp.invalid:8080']));
  });
});

describe('TLS', () => {
  needsOpenssl();

  test('trusts a private authority only by OAUTH2_CA_FILE, and says so', async () => {
    const { caFile, server } = makeCertificates();
    const port = await listen(createServer(server, (_, response) => response.end('{"id":1}')));
    const userinfo_url = `https://127.0.0.1:${port}/me`;
    const { app, login } = await startWithMock((mock) => ({ ...byHand(mock), userinfo_url }));

    expect(await login()).toMatchObject({
      reason: 'provider_unreachable',
      detail: expect.stringMatching(/UNABLE_TO_VERIFY_LEAF_SIGNATURE.*OAUTH2_CA_FILE/),
    });
    await app.restart({ OAUTH2_CA_FILE: caFile });
    expect((await login()).claims.sub).toBe('1');
    await app.restart({ OAUTH2_USERINFO_URL: `https://localhost:${port}/me` });
    expect((await login()).detail).toContain('ERR_TLS_CERT_ALTNAME_INVALID');
  });

  test('is checked through a proxy too, where a bare domain means https', async () => {
    const { app, login } = await startAgainst(keycloak(), { issuer: 'sso.example.org/realms/lab' });
    expect((await login()).token).toBeTruthy();
    await app.restart({ OAUTH2_CA_FILE: '' });
    expect((await login()).reason).toBe('provider_unreachable');
  });
});

describe('a provider that is added at run time', () => {
  /** It is saved while that is allowed, so that what refuses it is the check at each call. */
  async function startGuarded(fields, settings = {}) {
    const app = await startPassmint({ ...QUICK, ...settings, OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' });
    for (const [id, own] of fields.entries())
      expect((await app.admin('PUT', `/providers/p${id}`, { allow_http: true, ...own })).status).toBeLessThan(300);
    return app;
  }

  test.each([false, true])('reaches no loopback address, however it is written (proxy: %s)', async (viaProxy) => {
    const provider = await startProvider();
    const tunnel = await startTunnel(portOf(provider.url));
    const hosts = ['127.0.0.1', 'localhost', '2130706433', '0x7f.1', '[::ffff:127.0.0.1]'];
    const app = await startGuarded(
      [
        ...hosts.map((host) => ({ ...provider.fields, issuer: provider.url.replace('127.0.0.1', host) })),
        { ...provider.fields, issuer: 'https://idp.invalid', internal_url: provider.url },
      ],
      viaProxy ? { HTTP_PROXY: tunnel.url } : {},
    );
    await app.restart({ OAUTH2_ALLOW_PRIVATE_PROVIDERS: '' });

    for (let id = 0; id <= hosts.length; id++) {
      expect(await signIn(app, { provider: `p${id}` }), hosts[id]).toMatchObject({
        reason: 'provider_address_refused',
        detail: expect.stringContaining('OAUTH2_ALLOW_PRIVATE_PROVIDERS'),
      });
    }
    expect([provider.requests, tunnel.asked]).toEqual([[], []]);
  });

  test('reaches loopback when that is allowed, and never by a connection of a provider from the environment', async () => {
    const provider = await startProvider();
    provider.issuer = provider.url.replace('127.0.0.1', 'localhost');
    const fields = { ...provider.fields, issuer: provider.issuer };
    provider.users = [{ sub: 'ada' }];
    const app = await startGuarded([fields], { OAUTH2_PROVIDERS: 'own', ...providerEnv('own', fields) });
    expect((await app.login({ provider: 'p0' })).claims.sub).toBe('p0:ada');

    await app.restart({ OAUTH2_ALLOW_PRIVATE_PROVIDERS: '' });
    expect((await app.login({ provider: 'own' })).claims.sub).toBe('own:ada');
    expect((await app.login({ provider: 'p0' })).reason).toBe('provider_address_refused');
  });
});
