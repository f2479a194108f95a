import { expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../src/base/time.js';
import {
  APP_ORIGIN,
  appLogin,
  granted,
  outcome,
  personalKey,
  sharedKeyToken,
  startWithGrants,
  workloadToken,
} from '../support/grants.js';

/** Each form signs ada in, and gives her first claims and a function that refreshes with the newest credential. */
const FORMS = {
  async 'the session cookie'(app) {
    const { browser, claims } = await app.login();
    return { claims, refresh: () => browser.send(`${app.url}/refresh`, { method: 'POST' }) };
  },
  'a refresh token': async (app) => chain(app, 'refresh_token', await appLogin(app)),
  'a JWT': async (app) => chain(app, 'token', await app.login()),
};

function chain(app, field, { claims, [field]: credential }) {
  async function refresh() {
    const answer = await app.post('/refresh', { [field]: credential });
    credential = answer.body[field] ?? credential;
    return answer;
  }
  return { claims, refresh };
}

const forms = Object.keys(FORMS);

test.each([
  ['the session cookie', ['search', 'write']],
  ['a refresh token', ['search', 'write']],
  ['a JWT', ['search']],
])('after a change of permissions, %s gives %j, and nothing once the user is disabled', async (form, expected) => {
  const { app } = await startWithGrants();
  const { claims, refresh } = await FORMS[form](app);
  await app.admin('PATCH', '/users/ada', { permissions: ['search', 'write'] });

  const answer = await refresh();
  const renewed = await granted(answer);
  expect(answer.headers['cache-control']).toBe('no-store');
  expect(renewed).toMatchObject({ access_token: renewed.token, token_type: 'Bearer', username: 'ada' });
  expect(renewed.claims).toMatchObject({ permissions: expected, sid: claims.sid, uid: claims.uid });
  expect(renewed.claims.jti).not.toBe(claims.jti);

  await app.admin('PATCH', '/users/ada', { disabled: true });
  expect((await refresh()).status).toBe(401);
});

test.each(forms)("%s gives no token that outlasts the session's end", async (form) => {
  const { app } = await startWithGrants({ OAUTH2_SESSION_TTL: '30h' });
  const { claims, refresh } = await FORMS[form](app);
  app.advance(20 * HOUR);

  const renewed = await granted(refresh());
  expect(renewed.claims.exp).toBeLessThanOrEqual(claims.iat + 30 * 3600);
  expect(renewed.expires_in).toBeGreaterThan(9 * 3600);
  app.advance(10 * HOUR);
  expect((await refresh()).status).toBe(401);
});

test.each([
  ['the session cookie', 200],
  ['a refresh token', 200],
  ['a JWT', 401],
])('with an idle limit of an hour, %s used after 40 minutes gives %i after 80', async (form, status) => {
  const { app } = await startWithGrants({ OAUTH2_SESSION_IDLE_TTL: '1h' });
  const { refresh } = await FORMS[form](app);
  app.advance(40 * MINUTE);
  await granted(refresh());
  app.advance(40 * MINUTE);
  expect((await refresh()).status).toBe(status);
});

test.each(forms)('%s gives nothing once the group behind a permission is too old to believe', async (form) => {
  const { app } = await startWithGrants(
    { OAUTH2_GROUP_PERMISSIONS: 'ops:deploy', OAUTH2_GROUPS_MAX_AGE: '2h' },
    { mock: { users: [{ sub: 'ada', groups: ['ops'] }] } },
  );
  const { refresh } = await FORMS[form](app);
  app.advance(HOUR);
  expect((await granted(refresh())).claims.permissions).toContain('deploy');
  app.advance(HOUR);
  expect((await refresh()).status).toBe(401);
});

test('with OAUTH2_REFRESH_BY_TOKEN=false no JWT buys another, and the other forms work', async () => {
  const { app } = await startWithGrants({ OAUTH2_REFRESH_BY_TOKEN: 'false' });
  for (const { token } of [await app.login(), await sharedKeyToken(app)]) {
    expect(outcome(await app.post('/refresh', { token }))).toBe('401 invalid_token');
    expect(outcome(await app.send('/refresh', { method: 'POST', bearer: token }))).toBe('401 invalid_token');
  }
  for (const form of ['the session cookie', 'a refresh token']) await granted((await FORMS[form](app)).refresh());
});

test('tokens of personal keys and workloads do not refresh', async () => {
  const { app, provider } = await startWithGrants();
  await app.login();
  const ofKey = await granted(app.post('/token', await personalKey(app)));
  for (const { token, refresh_token } of [ofKey, await workloadToken(app, provider)]) {
    expect(refresh_token).toBeUndefined();
    expect(await app.verify(token)).toBe(200);
    expect(outcome(await app.post('/refresh', { token }))).toBe('401 invalid_token');
  }
});

test('no credential is a 400, and an invalid or expired one a 401', async () => {
  const { app } = await startWithGrants();
  const { token } = await app.login();
  await granted(app.send('/refresh', { method: 'POST', bearer: token }));
  app.advance(24 * HOUR);

  for (const [request, expected] of [
    [{ method: 'POST' }, '400 invalid_request'],
    [{ json: {} }, '400 invalid_request'],
    [{ json: { token: 7 } }, '400 invalid_request'],
    [{ json: { token } }, '401 invalid_token'],
    [{ form: { token: 'a.b.c' } }, '401 invalid_token'],
    [{ form: { refresh_token: 'unknown' } }, '401 invalid_token'],
    [{ method: 'POST', headers: { cookie: 'passmint_session=unknown' } }, '401 unauthenticated'],
  ]) {
    expect(outcome(await app.send('/refresh', request)), JSON.stringify(request)).toBe(expected);
  }
});

test('the cookie form renews the JWT cookie, for allowed origins only', async () => {
  const { app } = await startWithGrants();
  const { browser } = await app.login();
  const from = (origin) => browser.send(`${app.url}/refresh`, { method: 'POST', headers: { origin } });

  expect(outcome(await from('https://other.example.org'))).toBe('403 cross_site_request');
  const { token } = await granted(from(APP_ORIGIN));
  expect(browser.cookie(app.base, 'auth_token')).toBe(token);
});
