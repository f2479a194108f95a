import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { MINUTE } from '../../src/base/time.js';
import { loadConfig } from '../../src/server/load-config.js';
import { OWN_CLAIMS } from '../../src/tokens/claims.js';
import {
  appLogin,
  beginAppLogin,
  decideDevice,
  granted,
  outcome,
  pollDevice,
  sharedKeyToken,
  startDevice,
  startWithGrants,
  workloadToken,
} from '../support/grants.js';
import { tempFolder } from '../support/machine.js';

function moduleWith(source) {
  const path = join(tempFolder(), 'hooks.mjs');
  writeFileSync(path, source);
  return path;
}

/** A real hooks module that calls the functions in `hooks`, which a test may replace as it goes. */
function start(hooks, settings, options) {
  const key = randomUUID();
  globalThis[key] = hooks;
  onTestFinished(() => delete globalThis[key]);
  const lines = Object.keys(hooks).map(
    (name) => `export const ${name} = (input) => globalThis['${key}'].${name}(input);`,
  );
  return startWithGrants({ OAUTH2_HOOKS_MODULE: moduleWith(lines.join('\n')), ...settings }, options);
}

async function expectNothingLeft(app) {
  for (const path of ['/users', '/sessions', '/identities'])
    expect((await app.admin('GET', path)).body.items).toEqual([]);
}

const nothing = () => {};
const hang = () => new Promise(nothing);
function fail() {
  throw new Error('the directory is down');
}

describe('resolveUser', () => {
  test('sees the raw profile, and only what it returns changes the identity', async () => {
    let seen;
    function resolveUser(input) {
      seen = structuredClone(input);
      input.identity.display_name = 'Changed in place';
      return { identity: { username: input.profile.staff.login, groups: ['staff'] } };
    }
    const users = [{ sub: '17', name: 'Ada Example', staff: { login: 'ada' } }];
    const { app } = await start({ resolveUser }, {}, { mock: { users } });

    expect((await app.login()).claims).toMatchObject({ sub: 'ada', name: 'Ada Example', groups: ['staff'] });
    expect(seen).toMatchObject({ provider: 'oauth2', profile: users[0], identity: { user_id: '17', username: '17' } });
  });

  test("changes an email without its being verified, and cannot lift the provider's rules", async () => {
    const hooks = { resolveUser: () => ({ identity: { email: 'boss@corp.example' } }) };
    const { app } = await start(hooks, { OAUTH2_ALLOWED_DOMAINS: 'corp.example' });
    expect((await app.login()).reason).toBe('email_not_verified');
    hooks.resolveUser = nothing;
    expect((await app.login()).reason).toBe('email_not_allowed');
  });

  test('matches a new identity to a user, but moves no known one and admits no disabled user', async () => {
    const hooks = { resolveUser: nothing };
    const { app } = await start(hooks);
    const bob = await app.login({ login_hint: 'bob' });
    const { body: user } = await app.admin('POST', '/users', { username: 'from-directory', disabled: true });
    hooks.resolveUser = () => ({ userId: user.id });

    expect((await app.login()).reason).toBe('user_disabled');
    await app.admin('PATCH', `/users/${user.id}`, { disabled: false });
    expect((await app.login()).claims).toMatchObject({ uid: user.id, sub: 'from-directory', provider_user_id: 'ada' });
    expect((await app.login({ login_hint: 'bob' })).claims.uid).toBe(bob.claims.uid);
  });

  test('refuses, with a reason that only the operator sees', async () => {
    const { app } = await start({ resolveUser: () => ({ refuse: 'contract ended' }) });
    const { reason, location } = await app.login();
    const inApp = await app.post('/token', await beginAppLogin(app));

    expect([reason, outcome(inApp)]).toEqual(['login_refused', '403 login_refused']);
    expect(location + inApp.text).not.toContain('contract');
    expect((await app.events('login.failed'))[0].data.detail).toContain('contract ended');
    await expectNothingLeft(app);
  });

  test('admits nobody with an answer that is not understood', async () => {
    const hooks = { resolveUser: nothing };
    const { app } = await start(hooks);
    const wrong = [{ refused: 'typo' }, { userId: 'unknown' }, { userId: 7 }, { identity: { groups: 'ops' } }];
    for (const answer of [false, 'no', [], new Error('no'), new Date(), nothing, ...wrong]) {
      hooks.resolveUser = () => answer;
      expect((await app.login()).reason, String(JSON.stringify(answer))).toBe('hook_failed');
    }
    await expectNothingLeft(app);
  });
});

test("claims adds to every kind of token, and never sets one of Passmint's own, even one that is left out", async () => {
  const forged = Object.fromEntries(OWN_CLAIMS.map((name) => [name, 'forged']));
  const { app, provider } = await start({
    async claims({ claims, user }) {
      claims.permissions.push('forged');
      return { ...forged, owner: user?.username ?? 'nobody' };
    },
  });
  const login = await app.login();
  const refreshed = await granted(app.post('/refresh', { token: login.token }));
  const all = [login, refreshed, await appLogin(app), await sharedKeyToken(app), await workloadToken(app, provider)];

  expect(all.map(({ claims }) => claims.owner)).toEqual(['ada', 'ada', 'ada', 'nobody', 'nobody']);
  for (const { claims, token } of all) {
    expect(JSON.stringify(claims)).not.toContain('forged');
    expect(await app.verify(token)).toBe(200);
  }
});

test("tokenResponse adds fields to token answers, and never sets one of Passmint's own", async () => {
  const own = ['token', 'access_token', 'token_type', 'expires_in', 'username', 'refresh_token', 'logout_url', 'error'];
  const forged = Object.fromEntries(own.map((name) => [name, 'forged']));
  const { app } = await start({ tokenResponse: ({ claims }) => ({ ...forged, home: `/users/${claims.sub}` }) });
  const { browser } = await app.login();

  for (const answer of [
    await granted(browser.send(`${app.url}/token`)),
    await appLogin(app),
    await sharedKeyToken(app, 'ada'),
  ]) {
    expect(answer.home).toBe('/users/ada');
    expect(answer.claims.home).toBeUndefined();
    expect(JSON.stringify(answer)).not.toContain('forged');
  }
});

test("a login's data reaches the hooks, also at a refresh, and goes back to the app", async () => {
  const data = '{"invite":"a&b=ü"}';
  const { app } = await start({
    resolveUser: (input) => ({ identity: { claims: { at_login: input.data } } }),
    claims: (input) => ({ at_minting: input.data }),
    tokenResponse: (input) => ({ in_answer: input.data }),
  });
  const login = await app.login({ data, next: '/welcome?tab=1' });
  expect(Object.fromEntries(new URL(login.location).searchParams)).toEqual({ tab: '1', data });
  expect(login.claims).toMatchObject({ at_login: data, at_minting: data });

  const inApp = await appLogin(app, { data });
  expect(inApp.data).toBe(data);
  const refreshed = await granted(app.post('/refresh', { refresh_token: inApp.refresh_token }));
  expect(refreshed).toMatchObject({ in_answer: data, claims: { at_minting: data } });
});

test('onEvent hears what the audit log records, and fails no login by throwing or hanging', async () => {
  const heard = [];
  const hooks = { onEvent: (event) => heard.push(event) };
  const { app } = await start(hooks);
  await (await app.login()).browser.send(`${app.url}/logout`);
  expect(heard.map(({ type }) => type)).toEqual(['user.registered', 'login.succeeded', 'logout']);
  expect(heard).toEqual(await app.events(''));

  for (hooks.onEvent of [fail, hang]) expect(await app.verify((await app.login()).token)).toBe(200);
  expect(app.logs).toContainEqual(expect.objectContaining({ msg: 'the onEvent hook failed' }));
});

test.each(['resolveUser', 'claims', 'tokenResponse'])(
  '%s that throws or hangs fails that login alone',
  async (name) => {
    const hooks = { [name]: fail };
    const { app } = await start(hooks, { OAUTH2_HTTP_TIMEOUT: '2s' });

    const refused = await app.post('/token', await beginAppLogin(app));
    expect(outcome(refused)).toBe('503 hook_failed');
    expect(refused.text).not.toContain('directory');
    // A browser's login has no token answer.
    if (name !== 'tokenResponse') {
      const { reason, token, browser } = await app.login();
      expect([reason, token, (await browser.send(`${app.url}/token`)).status]).toEqual(['hook_failed', undefined, 401]);
    }
    hooks[name] = hang;
    expect(outcome(await app.post('/token', await beginAppLogin(app)))).toBe('503 hook_failed');

    await expectNothingLeft(app);
    expect(await app.events('user.registered')).toEqual([]);
    const details = (await app.events('login.failed')).map(({ data }) => data.detail);
    expect(details[0]).toBe(`The ${name} hook failed: the directory is down`);
    expect(details.at(-1)).toBe(`The ${name} hook failed: no result within 2000 ms`);
    hooks[name] = nothing;
    await appLogin(app);
  },
);

test('a failing hook spends neither a refresh token nor a device code', async () => {
  const hooks = { claims: nothing };
  const { app } = await start(hooks);
  const [login, device] = [await appLogin(app), await startDevice(app)];
  await decideDevice(app, device, await app.login());
  const redeem = async () =>
    [await app.post('/refresh', { refresh_token: login.refresh_token }), await pollDevice(app, device)].map(outcome);

  hooks.claims = fail;
  expect(await redeem()).toEqual(['503 hook_failed', '503 hook_failed']);
  hooks.claims = nothing;
  app.advance(MINUTE);
  expect(await redeem()).toEqual(['200', '200']);
});

test.each([
  ['export function resolveUsr() {}', 'Did you mean resolveUser?'],
  ['export default function resolveUser() {}', 'exports none of resolveUser'],
  ['export const claims = { plan: "pro" };', 'its claims must be a function'],
  ['export const presets = { forge: { label: "Forge" } };', 'needs a function "defaults"'],
  ['throw new Error("no licence");', 'no licence'],
])('the module `%s` stops the start', async (source, problem) => {
  const loading = loadConfig({ env: { OAUTH2_HOOKS_MODULE: moduleWith(source) }, cwd: tempFolder(), keyFiles: [] });
  await expect(loading).rejects.toMatchObject({ fields: { OAUTH2_HOOKS_MODULE: expect.stringContaining(problem) } });
});

test('hooks may also be the fields of a default export', async () => {
  const source = 'export default { claims: () => ({ region: "eu" }) };';
  const { app } = await startWithGrants({ OAUTH2_HOOKS_MODULE: moduleWith(source) });
  expect((await sharedKeyToken(app)).claims.region).toBe('eu');
});
