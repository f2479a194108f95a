import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/base/time.js';
import { needsOpenssl } from '../providers/support/certificates.js';
import { pkce } from '../support/oidc.js';
import { LOCAL_CALLBACK, MCP, startDocumentHost, startDynamic } from './dynamic.js';

needsOpenssl();

async function start(settings) {
  const host = await startDocumentHost();
  const { app, clientWith } = await startDynamic({ ...host.settings, OAUTH2_RATE_LIMIT: '0', ...settings });
  /** A known client is sent on to the login, and any other gets a page. */
  async function isAccepted(id, query) {
    const { status } = await app.send(
      `/oidc/authorize?${new URLSearchParams(clientWith(id).parameters({ ...pkce().challenge, ...query }))}`,
    );
    expect([302, 400]).toContain(status);
    return status === 302;
  }
  return { app, host, clientWith, isAccepted };
}

test("a client signs in with its document's URL as its id, and the user sees that host", async () => {
  const { app, host, clientWith, isAccepted } = await start();
  const plain = 'http://editor.test/callback';
  const id = host.publish('/client.json', {
    redirect_uris: [LOCAL_CALLBACK, plain, 'javascript:alert(1)'],
    grant_types: ['authorization_code', 'refresh_token', 'client_credentials'],
  });
  const client = clientWith(id);
  expect(await isAccepted(id, { redirect_uri: plain })).toBe(false);
  expect(await isAccepted(id, { redirect_uri: 'http://localhost:49152/callback' })).toBe(true);

  const question = await client.authorize(pkce().challenge);
  expect(question.text).toContain(new URL(id).host);
  expect(question.text).not.toContain('unverified');
  expect(await client.submit(question, { decision: 'deny' })).toMatchObject({ location: undefined });

  const tokens = await client.signIn();
  expect(tokens).toMatchObject({ scope: 'read', access: { aud: MCP, client_id: id }, id: undefined });
  expect((await client.refresh(tokens)).status).toBe(200);
  expect((await client.authorize({ response_type: 'token' })).returned.error).toBe('unsupported_response_type');

  await app.restart({ OIDC_METADATA_HOSTS: 'editor.test' });
  expect([await client.isActive(tokens), await isAccepted(id)]).toEqual([false, false]);
});

test("while a document's host is down, its client is told to try again, and its tokens work afterwards", async () => {
  const { app, host, clientWith, isAccepted } = await start();
  const id = host.publish('/client');
  const client = clientWith(id);
  const tokens = await client.signIn();
  app.advance(5 * MINUTE);
  for (const failure of [{ status: 503 }, { status: 429 }, { drop: true }]) {
    host.publish('/client', {}, failure);
    expect(await client.refresh(tokens)).toMatchObject({ status: 503, error: 'temporarily_unavailable' });
  }
  host.publish('/client', {}, { status: 503 });
  expect(await client.authorize(pkce().challenge)).toMatchObject({
    status: 503,
    text: expect.stringContaining('cannot be fetched'),
  });
  expect(await isAccepted(host.publish('/new', {}, { status: 503 })), 'one that no user has approved').toBe(false);
  expect((await tokens.browser.send(`${client.issuer}/logout?client_id=${id}`)).status).toBe(200);
  host.publish('/client', {}, { status: 410 });
  expect((await client.refresh(tokens)).error).toBe('invalid_client');
  host.publish('/client');
  expect((await client.refresh(tokens)).status).toBe(200);
});

test('a document that breaks a rule is refused with a page, and the log says why', async () => {
  const { app, host, isAccepted } = await start();
  const padding = 'x'.repeat(5 * 1024);
  const moved = { status: 302, headers: { location: host.publish('/target', { client_id: `${host.origin}/moved` }) } };
  for (const [id, cause] of [
    [host.publish('/other', { client_id: `${host.origin}/client` }), 'its own URL'],
    [host.publish('/secret', { client_secret: 'x' }), 'no client_secret'],
    [host.publish('/signed', { token_endpoint_auth_method: 'private_key_jwt' }), 'must be none'],
    [host.publish('/nowhere', { redirect_uris: ['http://editor.test/'] }), 'not a safe redirect URI'],
    [host.publish('/large', { padding }), 'more than 5 KiB'],
    [host.publish('/packed', { padding }, { encode: gzipSync }), 'more than 5 KiB'],
    [host.publish('/page', {}, { encode: () => '<html>' }), 'not valid JSON'],
    [host.publish('/moved', {}, moved), 'no redirect'],
    [`${host.origin}/missing`, '404'],
  ]) {
    expect(await isAccepted(id), id).toBe(false);
    expect(app.logs.findLast(({ detail }) => detail).detail).toContain(cause);
  }
  expect(host.requests).not.toContain('/target');
});

test('an id that is not a plain HTTPS URL on a listed host is never fetched', async () => {
  const { host, isAccepted } = await start();
  const id = host.publish('/client');
  const spellings = [
    ...[host.publish('/'), `${id}#x`, `${host.origin}/a/../client`, `${id}?${'x'.repeat(512)}`],
    ...[id.replace('https', 'http'), id.replace('//', '//user@'), id.replace('127.0.0.1', 'localhost')],
  ];
  for (const spelling of spellings) expect(await isAccepted(spelling), spelling).toBe(false);
  expect(host.requests).toEqual([]);
});

test('only an authorization request, which is rate-limited, has a new document fetched', async () => {
  const { app, host, clientWith } = await start();
  const id = host.publish('/client');
  expect((await clientWith(id).refresh({ refresh_token: 'x' })).error).toBe('invalid_client');
  await app.send(`/oidc/logout?${new URLSearchParams({ client_id: id })}`);
  expect(host.requests).toEqual([]);
});

test('a service that is not on loopback fetches only from public addresses, whatever else it allows', async () => {
  const { app, host, isAccepted } = await start({
    OAUTH2_BASE_URL: 'https://auth.test',
    OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true',
    OIDC_METADATA_HOSTS: '*',
  });
  const id = host.publish('/client');
  for (const url of [id, id.replace('127.0.0.1', 'localhost')]) {
    expect(await isAccepted(url)).toBe(false);
    expect(app.logs.findLast(({ detail }) => detail).detail).toContain('not public');
  }
  expect(host.requests).toEqual([]);
});

test('a document is cached for as long as it asks, from 5 minutes to a day, and a failure is not', async () => {
  const { app, host, isAccepted } = await start();
  for (const [path, header, lifetime] of [
    ['/short', 'no-store', 5 * MINUTE],
    ['/hour', 'public, max-age=3600', HOUR],
    ['/long', 'max-age=31536000', DAY],
  ]) {
    expect(await isAccepted(host.origin + path)).toBe(false);
    const id = host.publish(path, {}, { headers: { 'cache-control': header } });
    expect(await Promise.all([isAccepted(id), isAccepted(id)])).toEqual([true, true]);
    host.publish(path, {}, { status: 410 });
    app.advance(lifetime - MINUTE);
    expect(await isAccepted(id)).toBe(true);
    app.advance(MINUTE);
    expect(await isAccepted(id)).toBe(false);
    expect(host.requests.filter((url) => url === path)).toHaveLength(3);
  }
});
