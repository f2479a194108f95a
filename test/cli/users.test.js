// The commands run as processes of their own, beside a service on the same SQLite store.
import { decodeJwt } from 'jose';
import { expect, test } from 'vitest';
import { startWithProvider } from '../support/passmint.js';
import { commandsFor } from './support.js';

async function start(settings, mock) {
  const { app } = await startWithProvider(settings, { mock });
  return { app, cli: commandsFor(app.env(), app.cwd) };
}

test('a user who is added beforehand signs in, with the permissions granted since', async () => {
  const { app, cli } = await start({ OAUTH2_AUTO_PROVISION_USERS: 'false' });
  expect((await app.login()).reason).toBe('user_not_provisioned');

  const added = await cli.json('users add countess --provider oauth2 --email ada@example.org --permissions read');
  expect(added).toMatchObject({ username: 'countess', email_verified: true, permissions: ['read'] });
  await cli.ok('users grant countess write,admin audit');
  await cli.ok(`users revoke ${added.id} read admin`);
  expect(await cli.fails('users revoke countess wirte')).toBe('countess has not been granted wirte.\n');

  expect((await app.login()).claims).toMatchObject({ sub: 'countess', permissions: ['write', 'audit'] });
  expect(await cli.ok('users show countess')).toMatch(/^identities +ada at oauth2$/m);
  expect((await app.events('user.permissions_changed')).map(({ data }) => data.actor)).toEqual(['cli', 'cli']);
});

test('signing out, disabling and deleting a user end their tokens in the running service', async () => {
  const { app, cli } = await start();
  const endsToken = async (command) => {
    const { token } = await app.login();
    expect(await app.verify(token)).toBe(200);
    await cli.ok(command);
    await expect.poll(() => app.verify(token)).toBe(401);
  };

  await endsToken('users sign-out ada');
  await endsToken('users disable ada');
  expect((await app.login()).reason).toBe('user_disabled');
  expect(await cli.fails('test-jwt --username ada')).toContain('disabled');
  await cli.ok('users enable ada');
  await endsToken('users delete ada');
  expect(await cli.fails('users show ada')).toMatch(/^There is no such user\. The first login/);
});

test('update sets and clears fields, names every wrong one, and list and export show the result', async () => {
  const { app, cli } = await start();
  await app.login();
  await app.admin('POST', '/users', { username: 'grace' });

  await cli.ok(['users', 'update', 'ada', '--affiliation', 'Example Lab', '--display-name', '']);
  expect(await cli.fails('users update ada --email nonsense --avatar-url javascript:1')).toMatch(
    /^avatar_url: .*\nemail: must be an email/,
  );

  const [ada, ...others] = await cli.json('users list ad');
  expect(others).toEqual([]);
  expect(ada).toMatchObject({ affiliation: 'Example Lab', email: 'ada@example.org' });
  expect(ada).not.toHaveProperty('display_name');
  expect(await cli.ok('users list')).toMatch(/^USERNAME +EMAIL.*\nada +ada@example.org +search, retrieve.*\ngrace /);
  expect(JSON.parse(await cli.ok('users export ada'))).toMatchObject({ user: ada, sessions: [{ kind: 'browser' }] });
});

test("a provider's text reaches the terminal without control characters, and JSON keeps it exact", async () => {
  const name = 'Zoë\u001b[2J\u009b31m\r\nadmin\u202e\u007f!';
  const { app, cli } = await start({}, { users: [{ sub: 'zoe', name }] });
  await app.login();

  const [text, json] = [await cli.ok('users show zoe'), await cli.ok('users show zoe --json')];
  expect(text).toContain(String.raw`Zo${'ë'}\u001b[2J\u009b31m\u000d\u000aadmin\u202e\u007f!`);
  expect(json.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cf}]/u);
  expect(JSON.parse(json).display_name).toBe(name);
});

test('an API key is printed alone and once, buys tokens, and takes them with it when revoked', async () => {
  const { app, cli } = await start();
  await app.login();

  const api_key = (await cli.ok('api-keys create ada --name ci --permissions search --expires-in 30d')).trimEnd();
  const { token } = (await app.post('/token', { api_key })).body;
  expect(decodeJwt(token)).toMatchObject({ sub: 'ada', permissions: ['search'] });
  expect(await cli.fails('api-keys create ada --permissions admin')).toContain('who lacks admin');

  const keys = await cli.json('api-keys list ada');
  expect(keys).toMatchObject([{ name: 'ci', expires_at: expect.any(String), last_used_at: expect.any(String) }]);
  expect(JSON.stringify(keys)).not.toContain(api_key);
  await cli.ok(`api-keys revoke ada ${keys[0].id}`);
  await expect.poll(() => app.verify(token)).toBe(401);
  expect((await app.post('/token', { api_key })).status).toBe(401);
});
