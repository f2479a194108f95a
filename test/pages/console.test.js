import { expect, test } from 'vitest';
import { createConsoleLink } from '../../src/login/console-link.js';
import { call } from '../support/agent.js';
import { startPassmint } from '../support/passmint.js';
import {
  confirm,
  field,
  fill,
  follow,
  person,
  press,
  signIn,
  startSite,
  textOf,
  unfold,
  useWatchedChromium,
} from './site.js';

const openPage = useWatchedChromium();

test('an admin disables a user, whose token then fails, enables them and deletes them', async () => {
  const { app } = await startSite();
  const { token } = await app.login({ login_hint: 'ben' });
  const page = await signIn(await openPage(), app, 'ada', '/console/users');
  await page.getByRole('searchbox').fill('be');
  await press(page, 'Search');
  expect(await page.locator('tbody a').allInnerTexts()).toEqual(['ben']);
  await follow(page, 'ben');
  expect(await app.verify(token)).toBe(200);
  await confirm(page, 'Disable');
  expect(await app.verify(token)).toBe(401);
  await follow(page, 'Events');
  expect(await textOf(page)).toMatch(/ben was disabled by ada\./);

  await follow(page, 'ben');
  await press(page, 'Enable');
  expect((await app.login({ login_hint: 'ben' })).claims.username).toBe('ben');
  await confirm(page, 'Delete');
  expect((await app.admin('GET', '/users/ben')).status).toBe(404);
});

test('a user added beforehand signs in with the permissions that they were given', async () => {
  const { app } = await startSite();
  const page = await signIn(await openPage(), app, 'ada', '/console/new-user');
  await fill(page, { Username: 'ADA', Email: 'ben@example.org', Permissions: 'read, write' });
  await press(page, 'Add user');
  expect(await textOf(page, '.problem')).toContain('taken');
  await fill(page, { Username: 'benjamin' });
  await press(page, 'Add user');
  const { claims } = await app.login({ login_hint: 'ben' });
  expect(claims).toMatchObject({ username: 'benjamin', permissions: ['read', 'write'] });
});

test('editing a profile or permissions does not vouch for an unverified email', async () => {
  const { app } = await startSite({}, [person('cleo', 'Cleo', { email_verified: false })]);
  await app.login({ login_hint: 'cleo' });
  const page = await signIn(await openPage(), app, 'ada', '/console/users/cleo');
  await unfold(page, 'Edit profile');
  await fill(page, { 'Display name': '', Location: 'Lab 2' });
  await press(page, 'Save profile');
  await fill(page, { Permissions: '' });
  await press(page, 'Save permissions');
  const { body } = await app.admin('GET', '/users/cleo');
  expect(body).toMatchObject({ location: 'Lab 2', permissions: [], email_verified: false });
  expect(body.display_name).toBeUndefined();
});

test('someone who loses admin loses the console at once, open forms too', async () => {
  const { app } = await startSite();
  await app.login({ login_hint: 'ben' });
  await app.admin('PATCH', '/users/ben', { permissions: ['admin'] });
  const page = await signIn(await openPage(), app, 'ben', '/console/users/ben');
  await app.admin('PATCH', '/users/ben', { permissions: [] });
  await press(page, 'Save permissions');
  expect(await textOf(page, 'h1')).toBe('No access');
  expect((await page.goto(`${app.url}/console/users`)).status()).toBe(403);
});

test('an admin who ends their own session is told so, and is not signed in again', async () => {
  const { app } = await startSite();
  const page = await signIn(await openPage(), app, 'ada', '/console/sessions');
  await page.getByRole('button', { name: /^End/ }).click();
  await page.getByRole('heading', { name: 'You are signed out' }).waitFor();
  expect((await app.admin('GET', '/sessions')).body.items).toEqual([]);
});

test('a console link works once, with no provider, and a HEAD does not spend it', async () => {
  const app = await startPassmint();
  const { url } = await createConsoleLink(app.service());
  await call(url, { method: 'HEAD' });
  const page = await openPage();
  await page.goto(url);
  expect(page.url()).toBe(`${app.url}/console`);
  await follow(page, 'Providers');
  expect(await textOf(page)).toContain('Nobody can sign in yet');

  const second = await openPage();
  expect((await second.goto(url)).status()).toBe(401);
  expect(await textOf(second)).toContain('used or expired');
  await follow(page, 'Sign out');
  await page.goto(`${app.url}/console`);
  expect(await textOf(page, 'h1')).toBe('No provider yet');
});

test('a workload is added, changed and deleted', async () => {
  const { app } = await startSite();
  const page = await signIn(await openPage(), app, 'ada', '/console/new-workload');
  await fill(page, {
    ID: 'deploy',
    Issuer: 'https://ci.example.org',
    Audience: 'api',
    Username: 'ci',
    Match: '{"sub": "*"}',
  });
  await press(page, 'Add workload');
  expect(await textOf(page, '.problem')).toContain('must narrow');
  await fill(page, { Match: '{"sub": "repo:example/*"}' });
  await press(page, 'Add workload');
  await follow(page, 'deploy');
  await fill(page, { Permissions: 'publish' });
  await press(page, 'Save');
  const { body } = await app.admin('GET', '/workloads/deploy');
  expect(body).toMatchObject({ audience: 'api', match: { sub: 'repo:example/*' }, permissions: ['publish'] });
  await follow(page, 'deploy');
  await confirm(page, 'Delete');
  expect((await app.admin('GET', '/workloads')).body.items).toEqual([]);
});

test('a key is revoked, a team deleted and a connection removed from their lists', async () => {
  const { app } = await startSite();
  const { token } = await app.login({ login_hint: 'ben' });
  const [{ kid }] = (await app.admin('GET', '/keys')).body.items;
  const page = await signIn(await openPage(), app, 'ada', '/console/keys');
  await confirm(page, `Revoke ${kid}`);
  expect(await app.verify(token)).toBe(401);
  await follow(page, 'Teams');
  await confirm(page, 'Delete Research');
  await follow(page, 'Connections');
  await confirm(page, 'Disconnect ben at corp');
  expect((await app.admin('GET', '/users/ben')).body).toMatchObject({ team: null, identities: [] });
});

test('paging keeps the search, and shows each row once', async () => {
  const { app } = await startSite();
  const names = ['u1', 'u2', 'u3', 'u4', 'u5'];
  for (const username of [...names, 'zed']) await app.admin('POST', '/users', { username });
  const page = await signIn(await openPage(), app, 'ada', '/console/users?q=u&limit=2');
  const seen = await page.locator('tbody a').allInnerTexts();
  while (await page.getByText('Next page').count()) {
    await follow(page, 'Next page');
    seen.push(...(await page.locator('tbody a').allInnerTexts()));
  }
  expect(seen).toEqual(names);
});

test('hostile names, groups and URLs stay text on every page', async () => {
  const markup = `"><script>alert(1)</script><img src=x onerror=alert(1)>'${'w'.repeat(120)}`;
  const script = 'javascript:alert(1)';
  const hostile = { groups: [markup, 'admins'], team: { id: markup, name: markup }, email: 'x@example.org' };
  const { app, provider } = await startSite({ OAUTH2_LABEL: markup.slice(0, 100) }, [
    person(markup, markup, { ...hostile, website: script }),
  ]);
  const page = await signIn(await openPage({ userAgent: markup, viewport: { width: 360, height: 740 } }), app, markup);
  // Logins drop such a URL, so it is put where only another program could have.
  const profile = JSON.stringify({ display_name: markup, profile_url: script, urls: { [markup]: script } });
  const { id } = await app.service().db.updateTable('users').set({ profile }).returning('id').executeTakeFirst();

  const lists = [
    'providers',
    'users',
    `users/${id}`,
    'connections',
    'sessions',
    'teams',
    'audit',
    `keys?q=${encodeURIComponent(markup)}`,
  ];
  const testLogin = (await app.admin('POST', '/providers/corp/test-login')).body;
  provider.users = provider.users.slice(-1);
  await app.agent().follow(testLogin.url);
  lists.push(`providers/corp/test-login/${testLogin.id}`);
  for (const url of [app.base, `${app.url}/account`, ...lists.map((list) => `${app.url}/console/${list}`)]) {
    await page.goto(url);
    expect(await textOf(page), url).toContain('<script>alert(1)</script>');
    expect(await page.locator('body script, main img[onerror], [href^="javascript"]').count(), url).toBe(0);
    expect(await page.evaluate(() => document.documentElement.scrollWidth), url).toBe(360);
  }
  await page.goto(`${app.url}/console/users/${id}`);
  expect(await field(page, 'Display name').inputValue()).toBe(markup);
});

test('without scripts and on a phone, an admin declines, approves and renames users, and reads the audit log', async () => {
  const { app } = await startSite({}, [person('eve', 'Eve Example')]);
  await app.login();
  await app.restart({ OAUTH2_REQUIRE_APPROVAL: 'true' });
  for (const login_hint of ['ben', 'eve']) await app.login({ login_hint });
  const phone = await openPage({ javaScriptEnabled: false, viewport: { width: 360, height: 740 } });
  const page = await signIn(phone, app, 'ada', '/console');
  async function open(section) {
    await page.getByRole('button', { name: 'Menu' }).click();
    expect(await textOf(page, '.signed-in')).toContain('Ada Example');
    await follow(page, section);
  }
  await follow(page, 'Review them');
  await confirm(page, 'Decline eve');
  expect((await app.admin('GET', '/users/eve')).body).toMatchObject({ disabled: true, pending: false });
  await page.goto(`${app.url}/console/users?pending=true`);
  await press(page, 'Approve ben');
  expect(await textOf(page)).toMatch(/The user is approved.*Nobody is waiting/s);

  await app.admin('POST', '/users', { username: 'no-team' });
  await open('Teams');
  await follow(page, 'Research');
  expect(await page.locator('tbody a').allInnerTexts()).toEqual(['ada', 'ben']);
  await follow(page, 'ben');
  await unfold(page, 'Rename');
  await fill(page, { 'New username': 'ADA' });
  await press(page, 'Rename user');
  expect(await textOf(page, '.problem')).toContain('taken');
  await fill(page, { 'New username': 'benjamin' });
  await press(page, 'Rename user');
  expect((await app.login({ login_hint: 'ben' })).claims.username).toBe('benjamin');

  await open('Audit log');
  await field(page, 'Event').selectOption('user.renamed');
  await press(page, 'Search');
  const sentence = 'benjamin was renamed from ben to benjamin by ada.';
  expect(await page.locator('.feed p').allInnerTexts()).toEqual([sentence]);
  expect(await textOf(page, 'time')).toMatch(/UTC$/);
  const csv = await page.request.get(app.base + (await page.getByText('Export as CSV').getAttribute('href')));
  expect((await csv.text()).trim().split('\n').slice(1)).toEqual([expect.stringContaining(sentence)]);
});

test('the script copies, shows local and relative times, and a test sign-in comes back to the console', async () => {
  const { app } = await startSite();
  const options = { permissions: ['clipboard-read', 'clipboard-write'], timezoneId: 'Asia/Tokyo', locale: 'en-GB' };
  const page = await signIn(await openPage(options), app, 'ada', '/console/providers/corp');
  await page.getByRole('button', { name: 'Copy' }).first().click();
  await page.getByText('Copied').waitFor({ state: 'attached' });
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(`${app.url}/callback`);
  await press(page, 'Test sign-in');
  expect(await textOf(page)).toMatch(/Admitted, by the rule known_identity.*Claims received.*ada@example.org/s);

  await follow(page, 'Sessions');
  expect(await page.locator('time').allInnerTexts()).toEqual(['now', 'now']);
  await page.goto(`${app.url}/console/audit?type=login.`);
  const [{ timestamp }] = await app.events('login.');
  expect(await textOf(page, 'time')).toContain(
    new Date(timestamp).toLocaleTimeString('en-GB', { timeZone: 'Asia/Tokyo' }),
  );
});
