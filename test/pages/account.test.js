import { readFileSync } from 'node:fs';
import { decodeJwt } from 'jose';
import { expect, test } from 'vitest';
import { DAY, MINUTE } from '../../src/base/time.js';
import { startProvider } from '../support/passmint.js';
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

test('a user connects a second provider, signs in with it and disconnects it', async () => {
  const { app } = await startSite();
  const social = await startProvider({ users: [person('1002', 'B.', { email: 'ben@example.net' })] });
  await app.admin('PUT', '/providers/social', { ...social.fields, label: 'Social' });
  const page = await signIn(await openPage(), app, 'ben');
  await follow(page, 'Connect Social');
  expect(await textOf(page)).toMatch(/The provider is connected.*ben@example\.net/s);

  await follow(page, 'Sign out');
  await follow(page, 'Sign in');
  await follow(page, 'Continue with Social');
  await follow(page, 'Your account');
  expect(await textOf(page)).toMatch(/Username\s+ben\n/);

  await confirm(page, 'Disconnect Social');
  expect(await textOf(page)).toContain('The provider is disconnected');
  expect(await page.getByRole('button', { name: /^Disconnect/ }).count()).toBe(0);
  expect((await app.login({ provider: 'social' })).claims.username).toBe('social:1002');
});

test('an API key is shown once, buys tokens, and takes them along when it is revoked', async () => {
  const { app } = await startSite();
  const page = await signIn(await openPage(), app, 'ben');
  await unfold(page, 'New API key');
  await fill(page, { 'Key name': 'Backup', 'Key permissions': 'admin' });
  await field(page, 'Expires in').selectOption('7 days');
  await press(page, 'Create key');
  expect(await textOf(page, '.problem')).toContain('who lacks admin');
  await fill(page, { 'Key permissions': 'search' });
  await press(page, 'Create key');
  const api_key = await textOf(page, '.copyable');
  const { token } = (await app.post('/token', { api_key })).body;
  expect(decodeJwt(token)).toMatchObject({ username: 'ben', permissions: ['search'] });
  const [key] = (await app.admin('GET', '/users/ben/api-keys')).body.items;
  expect(Date.parse(key.expires_at) - Date.parse(key.created_at)).toBe(7 * DAY);

  await follow(page, 'Done');
  expect(await page.content()).not.toContain(api_key);
  await confirm(page, 'Revoke Backup');
  expect(await app.verify(token)).toBe(401);
});

test('a key asked for after an old login leads through a new one and back', async () => {
  const { app, provider } = await startSite();
  provider.users.reverse();
  const page = await signIn(await openPage(), app, 'ben');
  await unfold(page, 'New API key');
  await fill(page, { 'Key name': 'Backup' });
  app.advance(16 * MINUTE);
  await press(page, 'Create key');
  expect(await textOf(page)).toContain('recent_login_required');
  expect((await app.admin('GET', '/users/ben/api-keys')).body.items).toEqual([]);

  await follow(page, 'Sign in again');
  await unfold(page, 'New API key');
  await fill(page, { 'Key name': 'Backup' });
  await press(page, 'Create key');
  expect(await textOf(page, '.copyable')).toMatch(/^pmk_/);
});

test('a user exports their data, ends one session, and then all', async () => {
  const { app } = await startSite();
  const page = await signIn(await openPage(), app, 'ben');
  const other = await app.login({ login_hint: 'ben' });
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Export my data').click()]);
  expect(JSON.parse(readFileSync(await download.path(), 'utf8'))).toMatchObject({
    user: { username: 'ben' },
    sessions: { length: 2 },
  });

  await page.reload();
  await press(page, 'End the session of Browser');
  expect(await app.verify(other.token)).toBe(401);

  const third = await app.login({ login_hint: 'ben' });
  await confirm(page, 'Sign out everywhere');
  expect(await textOf(page)).toContain('You are not signed in');
  expect(await app.verify(third.token)).toBe(401);
});

test.for([
  ['Approve', { username: 'ben' }],
  ['Deny', { error: 'access_denied' }],
])('the device page says who is asking, and %s decides', async ([button, answer]) => {
  const { app } = await startSite();
  const client_id = 'passmint-cli';
  const headers = { 'user-agent': 'deploy-script/2' };
  const { user_code, device_code } = (await app.send('/device/code', { json: { client_id }, headers })).body;
  const page = await signIn(await openPage(), app, 'ben', '/device');
  await fill(page, { Code: user_code.toLowerCase().replace('-', ' ') });
  await press(page, 'Continue');
  for (const fact of [user_code, client_id, 'ben', '127.0.0.1', 'deploy-script/2'])
    expect(await textOf(page)).toContain(fact);
  await press(page, button);
  const grant_type = 'urn:ietf:params:oauth:grant-type:device_code';
  expect((await app.post('/token', { grant_type, device_code, client_id })).body).toMatchObject(answer);
});
