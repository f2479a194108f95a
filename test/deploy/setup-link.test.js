import { expect, test } from 'vitest';
import { MINUTE } from '../../src/base/time.js';
import { createSetupLink } from '../../src/login/console-link.js';
import { baseEnv, startPassmint } from '../support/passmint.js';
import { servePassmint } from '../support/processes.js';
import { setupLinkIn } from './support.js';

const BLANK = { OAUTH2_SETUP_LINK: 'true', OAUTH2_ADMIN_TOKEN: '' };
const PROVIDER = { OAUTH2_ISSUER: 'http://127.0.0.1:1', OAUTH2_CLIENT_ID: 'id', OAUTH2_CLIENT_SECRET: 'secret' };
const CLIENT = {
  OIDC_CLIENTS: 'wiki',
  OIDC_CLIENT_WIKI_PUBLIC: 'true',
  OIDC_CLIENT_WIKI_REDIRECT_URIS: 'https://wiki.example.org/callback',
};

const linkOf = async (app) => (await createSetupLink(app.service()))?.url;
const enter = async (app, url) => (await app.agent().send(url)).status;

test('no link is logged unless the setting asks for one', async () => {
  const { output } = await servePassmint({ ...(await baseEnv()), OAUTH2_ADMIN_TOKEN: '' });
  expect(output.stdout).toContain('No provider is set up');
  expect(setupLinkIn(output.stdout)).toBeUndefined();
});

test('a set-up link works once, and for ten minutes', async () => {
  const app = await startPassmint(BLANK);
  const [first, second] = [await linkOf(app), await linkOf(app)];
  expect([await enter(app, first), await enter(app, first)]).toEqual([302, 401]);
  app.advance(10 * MINUTE + 1);
  expect(await enter(app, second)).toBe(401);
});

test.each([
  ['a provider', PROVIDER],
  ['a client', CLIENT],
  ['an admin token', { OAUTH2_ADMIN_TOKEN: 'admin-token-for-tests-only' }],
  ['a shared key', { OAUTH2_API_KEY: 'shared-key-for-tests-only' }],
  ['the link turned off', { OAUTH2_SETUP_LINK: 'false' }],
])('with %s in the settings no link is made, and an earlier one is refused', async (_, settings) => {
  const app = await startPassmint(BLANK);
  const earlier = await linkOf(app);
  await app.restart(settings);
  expect(await linkOf(app)).toBeUndefined();
  expect(await enter(app, earlier)).toBe(401);
});

test.each([
  ['a user', 'POST', '/users', { username: 'ada' }],
  ['a provider', 'PUT', '/providers/github', { preset: 'github', client_id: 'id', client_secret: 'secret' }],
])('with %s in the store no link is made, and an earlier one is refused', async (_, method, path, json) => {
  const app = await startPassmint(BLANK);
  const [browser, earlier] = [app.agent(), await linkOf(app)];
  await browser.send(await linkOf(app));
  const added = await browser.send(`${app.url}/admin${path}`, { method, json, headers: { origin: app.base } });
  expect(added.status).toBeLessThan(300);
  expect(await linkOf(app)).toBeUndefined();
  expect(await enter(app, earlier)).toBe(401);
});
