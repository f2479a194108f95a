import { expect, test } from 'vitest';
import { startPassmint, startProvider, startWithProvider } from '../support/passmint.js';
import { commandsFor } from './support.js';

async function start() {
  const app = await startPassmint({ OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' });
  return { app, idp: await startProvider(), cli: commandsFor(app.env(), app.cwd) };
}

const outcomeOf = (app) => async () => {
  const { reason, claims } = await app.login({ provider: 'corp' });
  return reason ?? claims.sub;
};

test('a provider is added, changed, turned off and removed while the service runs', async () => {
  const { app, idp, cli } = await start();
  const outcome = outcomeOf(app);

  const add = `providers add corp --issuer ${idp.issuer} --client-id passmint --client-secret-file - --hidden`;
  const added = await cli.ok(add, `${idp.clientSecret}\r\n`);
  expect(added).toContain(`${app.url}/callback/corp`);
  await expect.poll(outcome).toBe('corp:ada');
  expect(await cli.fails(add, 'another')).toBe('There is a provider corp already.\n');
  expect(await cli.json('providers test corp')).toMatchObject([{ provider: 'corp', ok: true }]);

  await cli.ok('providers update corp --allowed-domains example.com --hidden false');
  await expect.poll(outcome).toBe('email_not_allowed');
  await cli.ok('providers disable corp');
  await expect.poll(outcome).toBe('unknown_provider');
  await cli.ok('providers enable corp');
  await cli.ok('providers update corp --allowed-domains=');
  await expect.poll(outcome).toBe('corp:ada');

  const shown = await cli.json('providers show corp');
  expect(shown).toMatchObject({ hidden: false, secrets_set: ['client_secret'] });
  expect(added + JSON.stringify(shown)).not.toContain(idp.clientSecret);
  expect(await cli.fails('providers delete corp')).toContain('--force');
  await cli.ok('providers delete corp --force');
  await expect.poll(outcome).toBe('unknown_provider');
});

test('fields come as JSON too, flags override them, and every wrong one is named', async () => {
  const { app, idp, cli } = await start();
  const wrong = JSON.stringify({ issuer: idp.issuer, client_secrt: 'hush', pkce: 'maybe' });
  const message = await cli.fails('providers add corp --from -', wrong);
  expect(message.match(/^\w+/gm).sort()).toEqual(['client_id', 'client_secret', 'client_secrt', 'pkce']);
  expect(message + (await cli.fails('providers add corp --client-secret-file hush'))).not.toContain('hush');

  await cli.ok('providers add corp --from - --label Corp', JSON.stringify({ ...idp.fields, label: 'Other' }));
  expect(await cli.ok('providers list')).toMatch(/^corp +Corp +store +true/m);

  await expect.poll(outcomeOf(app)).toBe('corp:ada');
  const move = 'providers update corp --attribute-map preferred_username:user_id';
  expect(await cli.fails(move)).toContain('--rebind keep');
  await cli.ok(`${move} --rebind keep`);
});

test.each([
  ['--keep', true],
  ['--unlink', false],
])('after the issuer in the environment has changed, rebind %s says who its users are', async (flag, isSame) => {
  const mock = { users: [{ sub: 'ada' }] };
  const { app } = await startWithProvider({}, { mock });
  const before = await app.login();
  await app.restart((await startProvider(mock)).env);
  const cli = commandsFor(app.env(), app.cwd);
  expect((await app.login()).reason).toBe('provider_changed');

  expect(await cli.fails('providers rebind oauth2')).toBe('Give either --keep or --unlink.\n');
  expect(await cli.json(`providers rebind oauth2 ${flag}`)).toEqual({ changed: true });
  expect((await app.login()).claims.uid === before.claims.uid).toBe(isSame);
});
