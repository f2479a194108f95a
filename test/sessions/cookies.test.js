import { Cookie } from 'tough-cookie';
import { expect, test } from 'vitest';
import { startWithProvider } from '../support/passmint.js';

const cookiesOf = ({ setCookies }) =>
  Object.fromEntries(setCookies.map((line) => Cookie.parse(line)).map((cookie) => [cookie.key, cookie]));
const rows = async (app, table) => (await app.service().db.selectFrom(table).selectAll().execute()).length;

test('behind a TLS proxy that strips a path and says nothing, URLs and cookies follow the base URL', async () => {
  const { app } = await startWithProvider({
    OAUTH2_BASE_URL: 'https://sso.corp.test/sso',
    OAUTH2_ROUTE_PREFIX: '/id',
    OAUTH2_COOKIE_DOMAIN: 'corp.test',
  });
  const { answer, authorization, browser } = await app.login();

  expect(authorization.get('redirect_uri')).toBe('https://sso.corp.test/sso/id/callback');
  const common = { secure: true, httpOnly: true, sameSite: 'lax' };
  expect(cookiesOf(answer)).toMatchObject({
    passmint_session: { ...common, path: '/sso/id', domain: null },
    auth_token: { ...common, path: '/', domain: 'corp.test', maxAge: 86400 },
    passmint_gate: { ...common, path: '/', domain: 'corp.test', maxAge: 30 * 86400 },
  });
  expect(cookiesOf(answer).passmint_session.TTL()).toBeGreaterThan(29 * 86400_000);
  expect((await browser.send(`${app.url}/token`)).status).toBe(200);

  await browser.send(`${app.url}/logout`);
  expect(browser.jar.getCookieStringSync(`${app.url}/token`)).toMatch(/^passmint_login_\w+=[\w-]+$/);
});

test('request headers never change a URL or a flag', async () => {
  const { app } = await startWithProvider();
  const headers = { host: 'other.test', 'x-forwarded-host': 'other.test', 'x-forwarded-proto': 'https' };
  const { location, setCookies } = await app.send('/login', { headers });
  expect(new URL(location).searchParams.get('redirect_uri')).toBe(`${app.url}/callback`);
  expect(setCookies.join()).not.toContain('Secure');
});

test('neither the store nor the token holds the session cookie, and no other cookie stands in for it', async () => {
  const { app } = await startWithProvider();
  const { answer, claims, token } = await app.login();
  const { passmint_session: session, passmint_gate: gate } = cookiesOf(answer);
  const [id] = session.value.split('.');

  expect(
    JSON.stringify([claims, gate.value, await app.service().db.selectFrom('sessions').selectAll().execute()]),
  ).not.toContain(id);
  for (const value of [claims.sid, gate.value, token, id, `${id}.forged`]) {
    const cookie = `passmint_session=${value}; passmint_gate=${gate.value}; auth_token=${token}`;
    expect((await app.send('/token', { headers: { cookie } })).status).toBe(401);
  }
});

test('a login gives a fresh session id and kills the old one, but the same user keeps their tokens', async () => {
  const { app } = await startWithProvider();
  const first = await app.login();
  const cookie = first.browser.jar.getCookieStringSync(`${app.url}/token`);
  const second = await app.login({ browser: first.browser });

  expect(second.claims.sid).not.toBe(first.claims.sid);
  expect((await app.send('/token', { headers: { cookie } })).status).toBe(401);
  expect(await app.verify(first.token)).toBe(200);
  await first.browser.send(`${app.url}/logout`);
  expect([await app.verify(first.token), await app.verify(second.token)]).toEqual([401, 401]);
});

test("someone else's login in the same browser ends the session that was there", async () => {
  const { app } = await startWithProvider({}, { mock: { users: [{ sub: 'ada' }, { sub: 'kim' }] } });
  const { browser, token } = await app.login();
  expect((await app.login({ browser, login_hint: 'kim' })).claims.username).toBe('kim');
  expect(await app.verify(token)).toBe(401);
});

test.each([
  ['in order', false],
  ['in reverse', true],
])('two tabs that start with no cookie both finish, %s, on their own URLs', async (_, reversed) => {
  const { app } = await startWithProvider();
  const browser = app.agent();
  const tabs = await Promise.all(['/a', '/b'].map(async (next) => ({ next, ...(await app.begin(browser, { next })) })));
  for (const { next, callback } of reversed ? tabs.reverse() : tabs)
    expect((await browser.send(callback)).location).toBe(app.base + next);
});

test('abandoned logins pile up neither cookies nor rows', async () => {
  const { app } = await startWithProvider();
  const browser = app.agent();
  const { callback } = await app.begin(browser, { next: '/first' });
  for (let tab = 0; tab < 50; tab++) await browser.send(`${app.url}/login`);
  expect(browser.jar.getCookiesSync(callback)).toHaveLength(1);
  expect((await browser.send(callback)).location).toBe(`${app.base}/first`);

  for (let tab = 0; tab < 50; tab++) await browser.send(`${app.url}/login`);
  expect(await rows(app, 'pending_logins')).toBe(64);

  const hasty = app.agent();
  await Promise.all(Array.from({ length: 30 }, () => hasty.send(`${app.url}/login`)));
  expect((await app.login({ browser: hasty })).token).toBeDefined();
  expect(hasty.jar.getCookiesSync(callback).filter(({ key }) => key.startsWith('passmint_login'))).toHaveLength(10);
});

test('anonymous requests store nothing and set no cookie', async () => {
  const { app } = await startWithProvider();
  for (const path of ['/token', '/me', '/info', '/verify', '/forward', '/account', '/error'])
    expect((await app.send(path)).setCookies, path).toEqual([]);
  expect(await rows(app, 'sessions')).toBe(0);
});

test('a token too large for a cookie is left out, with a log line, and is still to be had', async () => {
  const groups = Array.from({ length: 150 }, (_, index) => String(index).padEnd(120, 'g'));
  const { app } = await startWithProvider({}, { mock: { users: [{ sub: 'ada', groups }] } });
  const { answer, browser } = await app.login();

  expect(Object.keys(cookiesOf(answer)).sort()).toEqual(['passmint_gate', 'passmint_session']);
  expect(app.logs.some(({ msg }) => msg.includes('too large for a cookie'))).toBe(true);
  expect(await app.verify((await browser.send(`${app.url}/token`)).body.token)).toBe(200);
});

test.each([
  [{ OAUTH2_COOKIE_HTTP_ONLY: 'false' }, { httpOnly: false, sameSite: 'lax' }, 'lax'],
  [{ OAUTH2_COOKIE_SAME_SITE: 'strict' }, { httpOnly: true, sameSite: 'strict' }, 'lax'],
  [{ OAUTH2_COOKIE_SAME_SITE: 'none' }, { httpOnly: true, sameSite: 'none' }, 'none'],
])('%o gives the JWT cookie %o, while the others stay hidden from scripts and %s', async (settings, jwt, sameSite) => {
  const { app } = await startWithProvider({
    OAUTH2_BASE_URL: 'https://corp.test',
    OAUTH2_COOKIE_NAME: 'jwt',
    ...settings,
  });
  const { answer, browser } = await app.login();

  const other = { secure: true, httpOnly: true, sameSite };
  expect(cookiesOf(answer)).toMatchObject({
    jwt: { secure: true, ...jwt },
    passmint_session: other,
    passmint_gate: other,
  });
  expect((await browser.send(`${app.url}/verify`)).status).toBe(200);
});
