import { expect, test } from 'vitest';
import { ADMIN_TOKEN } from '../support/client.js';
import {
  appLogin,
  beginAppLogin,
  decideDevice,
  exchange,
  granted,
  jobToken,
  logoutClaims,
  personalKey,
  pollDevice,
  SHARED_KEY,
  sharedKeyToken,
  startDevice,
  startWithGrants,
  workloadRule,
  workloadToken,
} from '../support/grants.js';

const JWTS = ['session JWT', 'shared key JWT', 'personal key JWT', 'workload JWT'];

test('no kind of token passes for another', async () => {
  const { app, provider } = await startWithGrants({ OAUTH2_PASS_TOKENS: 'true', OAUTH2_RATE_LIMIT: '0' });
  await app.login();
  await app.admin('PATCH', '/users/ada', { permissions: ['admin'] });
  const [login, inApp, device, key] = [
    await app.login(),
    await appLogin(app),
    await startDevice(app),
    await personalKey(app),
  ];
  const [pending, waiting] = [await beginAppLogin(app), await startDevice(app)];
  await decideDevice(app, device, login);
  // A careless rule, which a logout token for this subject would fit.
  const careless = { audience: provider.clientId, match: { sub: 'nobody' } };
  await app.admin('PUT', '/workloads/careless', workloadRule(provider, careless));

  const kinds = {
    'session JWT': login.token,
    'shared key JWT': (await sharedKeyToken(app)).token,
    'personal key JWT': (await granted(app.post('/token', key))).token,
    'workload JWT': (await workloadToken(app, provider)).token,
    'session id': login.claims.sid,
    'session cookie': login.browser.cookie(`${app.url}/token`, 'passmint_session'),
    'gate cookie': login.browser.cookie(app.base, 'passmint_gate'),
    'refresh token': inApp.refresh_token,
    'personal key': key.api_key,
    'shared key': SHARED_KEY,
    'admin token': ADMIN_TOKEN,
    'device code': device.device_code,
    'user code': waiting.user_code,
    state: pending.state,
    'ID token': inApp.provider_tokens.id_token,
    'provider refresh token': inApp.provider_tokens.refresh_token,
    'job token': await jobToken(provider),
    'logout token': await provider.sign(logoutClaims(provider, { sub: 'nobody' })),
  };
  const cookie = (path, name) => (value) => app.send(path, { headers: { cookie: `${name}=${value}` } });
  const bearer = (path, method) => (value) => app.send(path, { method, bearer: value });
  const field = (path, name, more) => (value) => app.post(path, { ...more, [name]: value });
  const passOn = (refresh_token) =>
    app.send('/providers/oauth2/refresh', { bearer: inApp.token, json: { refresh_token } });

  // Logout comes last, since it ends what it accepts.
  for (const [endpoint, present, expected] of [
    ['verify', field('/verify', 'token'), JWTS],
    ['introspect', field('/introspect', 'token'), JWTS],
    ['me', bearer('/me'), JWTS],
    ['forward', bearer('/forward'), JWTS],
    ['JWT cookie', cookie('/forward', 'auth_token'), JWTS],
    ['gate cookie', cookie('/forward', 'passmint_gate'), ['gate cookie']],
    ['session cookie', cookie('/token', 'passmint_session'), ['session cookie']],
    ['admin by cookie', cookie('/admin/users', 'passmint_session'), ['session cookie']],
    ['admin by Bearer', bearer('/admin/users'), ['admin token']],
    ['refresh by JWT', field('/refresh', 'token'), ['session JWT', 'shared key JWT']],
    ['refresh', field('/refresh', 'refresh_token'), ['refresh token']],
    ['API key', field('/token', 'api_key', { username: 'robot' }), ['personal key', 'shared key']],
    ['app login', field('/token', 'state', pending), ['state']],
    ['device poll', (device_code) => pollDevice(app, { device_code }), ['device code']],
    [
      'device page',
      (code) => login.browser.send(`${app.url}/device?user_code=${encodeURIComponent(code)}`),
      ['user code'],
    ],
    ['exchange', (token) => exchange(app, token), ['job token']],
    ['provider refresh', passOn, ['provider refresh token']],
    ['back-channel logout', field('/backchannel-logout/oauth2', 'logout_token'), ['logout token']],
    ['logout', bearer('/logout', 'POST'), JWTS],
  ]) {
    const accepted = [];
    for (const [kind, value] of Object.entries(kinds)) {
      const { status, body } = await present(value);
      expect(status, `${kind} at ${endpoint}`).toBeLessThan(500);
      if (status === 200 && body?.active !== false) accepted.push(kind);
    }
    expect.soft(accepted, endpoint).toEqual(expected);
  }
});
