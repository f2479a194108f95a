import { expect, test } from 'vitest';
import { BASE, startInPluginFolder, startManualProvider, WEBAPP } from './support.js';

const OCTOCAT = { sub: 'u1', id: 583231, login: 'octocat', email: 'octo@example.org' };

async function start(lines = '', { compat = true, ...mock } = {}) {
  const { withUserinfo } = await startManualProvider(mock);
  return startInPluginFolder(withUserinfo + lines, { compat });
}

test('the token arrives in the query and in a cookie that scripts can read, until logout', async () => {
  const app = await start();

  const { token, location, answer, browser } = await app.login({ next: `${WEBAPP}/datasets?page=2` });

  expect(location).toBe(`${WEBAPP}/datasets?page=2&token=${token}`);
  const cookie = answer.setCookies.find((line) => line.startsWith('dserver_token='));
  expect(cookie.split('; ')).toEqual(expect.arrayContaining(['Path=/', 'Secure', 'SameSite=Lax', 'Max-Age=28800']));
  expect(cookie).not.toContain('HttpOnly');
  expect((await browser.send(`${app.url}/token`)).body).toMatchObject({
    token: expect.any(String),
    username: 'ada',
    provider: 'oauth2',
    token_type: 'Bearer',
  });

  expect((await browser.send(`${app.url}/logout`)).location).toBe(`${WEBAPP}/`);
  expect(browser.cookie(BASE, 'dserver_token')).toBeUndefined();
  expect(await browser.send(`${app.url}/token`)).toMatchObject({
    status: 401,
    body: { login_url: `${BASE}/auth/login` },
  });
});

test('the token is not handed to a site that the settings do not name', async () => {
  const { answer, token } = await (await start()).login({ next: 'https://elsewhere.example.org/' });
  expect([answer.status, token]).toEqual([400, undefined]);
});

test.each([
  ['an email with no verified flag', 'OAUTH2_USERNAME_FIELD=email', 'octo@example.org'],
  ['a mapped login', 'OAUTH2_ATTRIBUTE_MAP=id:user_id,login:username\nOAUTH2_USERNAME_FIELD=username', 'octocat'],
  ['a field of a name of its own', 'OAUTH2_ATTRIBUTE_MAP=login:handle\nOAUTH2_USERNAME_FIELD=handle', 'octocat'],
  ['the id, for a field that the map does not fill', 'OAUTH2_USERNAME_FIELD=username', 'u1'],
  ['the email, for a map with no id', 'OAUTH2_ATTRIBUTE_MAP=email:email,name:display_name', 'octo@example.org'],
  ['a numeric id', 'OAUTH2_ATTRIBUTE_MAP=id:user_id', '583231'],
])('the username is what the plugin made it: %s', async (_case, lines, username) => {
  const { claims } = await (await start(lines, { users: [OCTOCAT] })).login();
  expect(claims).toMatchObject({ sub: username, username });
});

test('without OAUTH2_COMPAT, an email with no verified flag is no username', async () => {
  const app = await start('OAUTH2_USERNAME_FIELD=email', { users: [OCTOCAT], compat: false });
  expect((await app.login()).claims.sub).toBe('u1');
});
