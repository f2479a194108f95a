import { expect, test } from 'vitest';
import { digest, randomSecret } from '../../src/base/random.js';
import { ADMIN_TOKEN } from '../support/client.js';
import { startWithEveryCredential } from '../support/credentials.js';
import { storedText } from '../support/grants.js';
import { SECRET, startWithProvider } from '../support/passmint.js';

const APP_URI = 'https://app.test/back';

test('no token, code, cookie or secret reaches the log or the audit log, at any level', async () => {
  const secrets = [SECRET, ADMIN_TOKEN, 'the-shared-key'];
  const keep = (record) => {
    for (const [name, value] of Object.entries(record ?? {}))
      if (/token$|code$|api_key|state|nonce|secret|verifier/.test(name)) secrets.push(value);
    return record;
  };
  const { app, provider } = await startWithProvider(
    {
      OAUTH2_API_KEY: 'the-shared-key',
      OAUTH2_DEVICE_CLIENTS: 'cli',
      OAUTH2_APP_REDIRECT_URIS: APP_URI,
      OAUTH2_PASS_TOKENS: 'true',
      OAUTH2_REFRESH_GRACE: '0',
      OAUTH2_PROVIDER_LOGOUT: 'true',
      OAUTH2_TOKEN_DELIVERY: 'query',
    },
    { mock: { tokenResponse: keep } },
  );
  const post = async (path, body) => keep((await app.post(path, keep(body))).body);
  async function login() {
    const result = await app.login();
    secrets.push(...(await result.browser.jar.store.getAllCookies()).map(({ value }) => value.split('.').at(-1)));
    return result;
  }

  const { browser, token, callback, location, claims } = await login();
  for (const url of [
    callback,
    location,
    `${app.url}/nowhere/${token}?token=${token}`,
    `${app.url}/forward?redirect=${token}`,
  ])
    await browser.send(url);
  keep((await browser.send(`${app.url}/token`)).body);
  await app.send('/verify', { body: `{"token": "${token}"`, headers: { 'content-type': 'application/json' } });
  await app.send('/admin/users', { bearer: token });
  await post('/refresh', { token });
  await post('/token', { api_key: 'the-shared-key', username: 'job' });
  await post('/token', { api_key: 'a-wrong-guess', username: 'job' });
  await post('/token', {
    grant_type: 'urn:ietf:params:oauth:grant-type:token-exchange',
    subject_token: token,
    subject_token_type: 'urn:ietf:params:oauth:token-type:jwt',
  });
  await post('/backchannel-logout/oauth2', { logout_token: await provider.sign({ sub: 'ada' }) });
  await post('/token', {
    api_key: (await app.admin('POST', `/users/${claims.uid}/api-keys`, { name: 'ci' })).body.api_key,
  });
  await app.admin('PUT', '/providers/x', keep({ issuer: 'nonsense issuer', client_secret: 'a-secret-typed-in' }));
  const device = await post('/device/code', { client_id: 'cli' });
  await browser.send(device.verification_uri_complete);

  const code_verifier = randomSecret();
  const { url, state } = (await app.send(`/url?redirect_uri=${APP_URI}&code_challenge=${digest(code_verifier)}`)).body;
  const code = new URL((await app.agent().send(url)).location).searchParams.get('code');
  const { refresh_token } = await post('/token', { provider: 'oauth2', code, state, code_verifier });
  await post('/refresh', { refresh_token });
  await post('/refresh', { refresh_token });
  await browser.send(`${app.url}/logout`);

  // Providers that fail, and quote what they were sent or would have sent.
  const quoted = () => JSON.stringify(Object.fromEntries(provider.requests.at(-1).form));
  for (const broken of [
    () => ({ error: 'invalid_grant', error_description: quoted() }),
    () => ({ error: 'invalid_client', error_description: quoted() }),
    (body) => JSON.stringify(body).slice(0, -1),
    (body) => ({ ...body, id_token: `${body.id_token}x` }),
  ]) {
    provider.tokenResponse = (body) => broken(keep(body));
    expect((await login()).reason).toBeDefined();
  }

  for (const request of provider.requests)
    for (const fields of [request.url.searchParams, request.form]) keep(Object.fromEntries(fields));
  const written = JSON.stringify([app.logs, (await app.admin('GET', '/audit?limit=1000')).body]);
  expect(app.logs.length).toBeGreaterThan(30);
  expect(new Set(secrets).size).toBeGreaterThan(50);
  expect(secrets.filter((secret) => written.includes(secret))).toEqual([]);
});

test('nor does a credential of a client or a site, in the right place or a wrong one, and the store has none', async () => {
  const { app, wiki, credentials, places, endings } = await startWithEveryCredential();
  const { 'client secret': secret, 'access token': token } = credentials;
  const made = [
    (await app.admin('PUT', '/clients/job', { grant_types: 'client_credentials' })).body.secret,
    (await app.admin('POST', '/clients/job/secret', { grace: '1h' })).body.secret,
  ];
  await app.admin('PUT', '/clients/typed', { secret });
  await wiki.authorize({ redirect_uri: `https://other.test/?token=${token}` });
  for (const pair of [`${secret}:wiki`, `other:${secret}`, secret])
    await app.send('/oidc/token', { form: {}, headers: { authorization: `Basic ${btoa(pair)}` } });

  const stored = await storedText(app);
  for (const [own, show] of [...places.map((place) => place.slice(1)), ...endings]) {
    // A second use is refused, and some log why.
    for (const name of ['client secret', 'site token', ...own, ...own]) await show(credentials[name]);
  }
  const written = JSON.stringify([app.logs, stored, await storedText(app)]);
  // The last part is the secret one. The parts before it may be ids.
  const secrets = [...Object.entries(credentials), ...made.entries()];
  expect(secrets.filter(([, value]) => written.includes(value.split('.').at(-1)))).toEqual([]);
});

test("a provider's error text cannot forge a log line", async () => {
  const forged = 'x\n{"level":30,"msg":"forged"}\u001b[2J';
  const { app } = await startWithProvider(
    {},
    { mock: { callback: ({ state }) => ({ state, error: 'server_error', error_description: forged }) } },
  );
  const { location } = await app.login();
  expect(location).toBe(`${app.base}/login?error=auth_failed&reason=provider_error`);
  expect(app.logs.filter((line) => JSON.stringify(line).includes('forged'))).toMatchObject([
    { msg: 'request refused' },
  ]);
});
