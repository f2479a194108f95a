import { generateKeyPairSync } from 'node:crypto';
import { SignJWT } from 'jose';
import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../src/base/time.js';
import { granted, now, outcome, SHARED_KEY, sharedKeyToken, startWithGrants } from '../support/grants.js';
import { startPassmint } from '../support/passmint.js';

const start = (settings) => startPassmint({ OAUTH2_API_KEY: SHARED_KEY, ...settings });

test('the shared key mints a token with the default permissions, by JSON or form, and creates no user', async () => {
  const app = await start();
  const fields = { api_key: SHARED_KEY, username: 'Łucja' };

  for (const body of [{ json: fields }, { form: fields }]) {
    const answer = await app.send('/token', body);
    const { token, claims } = await granted(answer);
    expect(answer.body).toMatchObject({ access_token: token, token_type: 'Bearer', expires_in: 86400 });
    expect(answer.body.username).toBe('Łucja');
    expect(answer.headers['cache-control']).toBe('no-store');
    expect(answer.setCookies).toEqual([]);
    expect(claims).toMatchObject({ sub: 'Łucja', provider: 'api_key', permissions: ['search', 'retrieve'] });
    expect(claims.uid).toBeUndefined();
    expect(await app.verify(token)).toBe(200);
  }
  expect((await app.admin('GET', '/users')).body.items).toEqual([]);
});

test('a missing or malformed field is a 400, and a wrong key a 401', async () => {
  const app = await start();
  for (const [body, expected] of [
    [undefined, '400 invalid_request'],
    [{ username: 'robot' }, '400 invalid_request'],
    [{ api_key: SHARED_KEY }, '400 invalid_request'],
    [{ api_key: SHARED_KEY, username: '' }, '400 invalid_request'],
    [{ api_key: SHARED_KEY, username: '  ' }, '400 invalid_request'],
    [{ api_key: SHARED_KEY, username: 'two\nlines' }, '400 invalid_request'],
    [{ api_key: SHARED_KEY, username: 'x'.repeat(256) }, '400 invalid_request'],
    [{ api_key: SHARED_KEY, username: { name: 'robot' } }, '400 invalid_request'],
    [{ api_key: [SHARED_KEY], username: 'robot' }, '400 invalid_request'],
    [{ api_key: `${SHARED_KEY}x`, username: 'robot' }, '401 invalid_credentials'],
    [{ api_key: SHARED_KEY.slice(0, -1), username: 'robot' }, '401 invalid_credentials'],
    [{ grant_type: 'client_credentials' }, '400 unsupported_grant_type'],
  ]) {
    expect(outcome(await app.post('/token', body)), JSON.stringify(body)).toBe(expected);
  }
  expect(JSON.stringify(app.logs)).not.toContain(SHARED_KEY);
});

test('with no shared key set, the answer is a 501', async () => {
  const app = await startPassmint();
  expect(outcome(await app.post('/token', { api_key: 'any', username: 'robot' }))).toBe('501 api_key_not_configured');
});

test('the name or id of a disabled user or an admin is a 403, whatever its case', async () => {
  const users = [{ sub: 'ada' }, { sub: 'bob' }, { sub: 'cy', groups: ['ops'] }, { sub: 'di' }];
  const { app } = await startWithGrants({ OAUTH2_ADMIN_GROUP: 'ops', JWT_SUBJECT: 'id' }, { mock: { users } });
  const [ada] = await Promise.all(users.map(({ sub }) => app.login({ login_hint: sub })));
  await app.admin('PATCH', '/users/ada', { permissions: ['admin'] });
  await app.admin('PATCH', '/users/bob', { disabled: true });
  await app.admin('PATCH', '/users/di', { permissions: ['search', 'retrieve', 'write'] });

  for (const username of ['ada', 'ADA', ' ada ', ada.claims.uid, 'bob', 'cy'])
    expect(outcome(await app.post('/token', { api_key: SHARED_KEY, username })), username).toBe('403 forbidden');
  expect((await sharedKeyToken(app, 'di')).claims.permissions).toEqual(['search', 'retrieve']);
});

test('disabling a user ends the tokens that the shared key minted for their name', async () => {
  const app = await start();
  await app.admin('POST', '/users', { username: 'ada' });
  const [ada, robot] = [await sharedKeyToken(app, 'Ada'), await sharedKeyToken(app)];
  await app.admin('PATCH', '/users/ada', { disabled: true });

  expect([await app.verify(ada.token), await app.verify(robot.token)]).toEqual([401, 200]);
  expect(outcome(await app.post('/refresh', { token: ada.token }))).toBe('401 invalid_token');
});

test('past the limit of wrong guesses even the right key is refused, while token checks go on', async () => {
  const app = await start({ OAUTH2_RATE_LIMIT: '3' });
  const { token } = await sharedKeyToken(app);
  const statuses = [];
  for (const api_key of ['a', 'b', 'c', 'd', SHARED_KEY])
    statuses.push((await app.post('/token', { api_key, username: 'robot' })).status);

  expect(statuses).toEqual([401, 401, 401, 429, 429]);
  expect(await app.verify(token)).toBe(200);
});

test('a line of refreshed tokens ends at the session lifetime from its first issue', async () => {
  const app = await start({ OAUTH2_SESSION_TTL: '2d' });
  const first = await sharedKeyToken(app);
  let latest = first;
  for (let step = 0; step < 2; step++) {
    app.advance(20 * HOUR);
    latest = await granted(app.post('/refresh', { token: latest.token }));
  }
  expect(latest.claims.exp).toBe(first.claims.iat + (2 * DAY) / 1000);

  app.advance(8 * HOUR);
  expect(outcome(await app.post('/refresh', { token: latest.token }))).toBe('401 invalid_token');
});

test('a refreshed token follows the default permissions down, never up', async () => {
  const app = await start();
  const { token } = await sharedKeyToken(app);
  await app.restart({ OAUTH2_DEFAULT_USER_PERMISSIONS: 'search,write' });
  expect((await granted(app.post('/refresh', { token }))).claims.permissions).toEqual(['search']);
});

test.each([
  ['replacing', 'another-shared-key'],
  ['removing', ''],
])('%s the shared key stops its tokens from refreshing', async (_, OAUTH2_API_KEY) => {
  const app = await start();
  const { token } = await sharedKeyToken(app);
  await app.restart({ OAUTH2_API_KEY });
  expect(outcome(await app.post('/refresh', { token }))).toBe('401 invalid_token');
});

test.each(['api_key', 'orcid'])('a line that the dserver plugin began for %s has the same end', async (provider) => {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const JWT_PRIVATE_KEY = privateKey.export({ type: 'pkcs8', format: 'pem' });
  const app = await start({ JWT_PRIVATE_KEY, JWT_ALGORITHM: 'ES256', OAUTH2_SESSION_TTL: '2d' });
  const iat = now();
  const claims = {
    iss: 'dserver',
    aud: 'dserver',
    sub: 'ada',
    provider,
    permissions: ['search'],
    iat,
    exp: iat + 86400,
  };
  let latest = { token: await new SignJWT(claims).setProtectedHeader({ alg: 'ES256' }).sign(privateKey) };

  for (let step = 0; step < 2; step++) {
    app.advance(20 * HOUR);
    latest = await granted(app.post('/refresh', { token: latest.token }));
  }
  expect(latest.claims).toMatchObject({ sub: 'ada', provider, permissions: ['search'], exp: iat + (2 * DAY) / 1000 });
});

test('where sub is the id, disabling a user also ends tokens that have their id as a name', async () => {
  const app = await start({ JWT_SUBJECT: 'id' });
  const { id } = (await app.admin('POST', '/users', { username: 'ada' })).body;
  const { token } = await sharedKeyToken(app, id);
  await app.admin('PATCH', '/users/ada', { disabled: true });

  expect(await app.verify(token)).toBe(401);
  expect(outcome(await app.post('/token', { api_key: SHARED_KEY, username: id.toUpperCase() }))).toBe('403 forbidden');
});

test('a refresh that overlaps a sign-out everywhere yields no usable token, while a new line works', async () => {
  const app = await start();
  await app.admin('POST', '/users', { username: 'ada' });
  const { token } = await sharedKeyToken(app, 'ada');
  // The successor is minted by a replica that has not heard of the revocation, and so after it.
  app.advance(2000);
  const successor = await granted(app.post('/refresh', { token }));
  app.advance(-1000);
  await app.admin('DELETE', '/users/ada/sessions');
  app.advance(1000);

  expect(await app.verify(successor.token)).toBe(401);
  expect(await app.verify((await sharedKeyToken(app, 'ada')).token)).toBe(200);
});
