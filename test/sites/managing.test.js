import { expect, test } from 'vitest';
import { readProjectFile } from '../support/machine.js';
import { startPassmint } from '../support/passmint.js';
import { runPassmint } from '../support/processes.js';
import { RULES, startSites, WIKI } from './support.js';

test('a site that the command line adds is served by the running service, and explained', async () => {
  const app = await startPassmint({ JWT_ALGORITHM: 'ES256' });
  const sites = (...args) => runPassmint(['sites', ...args], { env: app.env() });
  expect((await sites('add', 'wiki', '--origins', WIKI, '--rules', JSON.stringify(RULES))).code).toBe(0);
  const headers = { 'x-original-url': `${WIKI}/public`, 'x-original-method': 'GET' };
  await expect.poll(async () => (await app.send('/check/nginx', { headers })).status).toBe(200);
  const { stdout } = await sites('explain', `${WIKI}/internal/x`, '--json');
  expect(JSON.parse(stdout)).toMatchObject({ site: 'wiki', rule: { index: 2, deny: true }, allowed: false });
});

test("the console saves a site's rules, refuses a wrong one by name, and tries a request", async () => {
  const { app, check } = await startSites({ OAUTH2_ADMIN_GROUP: 'ops' });
  const { browser } = await app.login();
  const post = (path, form) => browser.send(`${app.url}/console/sites/wiki${path}`, { form });
  const save = (rule) => post('', { origins: WIKI, rules: JSON.stringify([rule]) });

  expect((await save({ path: '/<b>', public: true })).status).toBe(303);
  const refused = await save({ path: '/a', publc: true });
  expect([refused.status, refused.text]).toEqual([400, expect.stringContaining('Did you mean public?')]);
  expect((await check(`${WIKI}/%3Cb%3E`)).status).toBe(200);

  const { text } = await post('/explain', { url: `${WIKI}/<b>`, method: '', user: 'ada' });
  expect(text).toContain('decided by rule 1 (/&lt;b>)');
  expect((await post('/explain', { url: WIKI, user: 'nobody' })).text).toContain('User is not known');
});

test("the guide's settings do what it says", async () => {
  const guide = readProjectFile('docs/forward-auth.md');
  const settings = [...guide.matchAll(/^ *(OAUTH2_\w+)=(.+)$/gm)].map((match) => match.slice(1));
  const app = await startPassmint({ JWT_ALGORITHM: 'ES256', ...Object.fromEntries(settings) });
  const explain = async (path) => (await app.admin('POST', '/sites/explain', { url: WIKI + path })).body;
  expect(await explain('/health')).toMatchObject({ site: 'wiki', decision: 'public' });
  expect(await explain('/admin/users')).toMatchObject({ decision: 'sign_in', rule: { allowed_groups: ['ops'] } });
  expect(await explain('/administration')).toMatchObject({ decision: 'sign_in', rule: null });
});
