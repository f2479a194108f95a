import { expect, test } from 'vitest';
import { FIELD_NAMES } from '../../src/providers/fields.js';
import { PRESETS } from '../../src/providers/presets/index.js';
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
const startPartner = () =>
  startProvider({ users: [person('cleo', 'Cleo Example', { preferred_username: 'cleo.example' })] });

async function openPartner(fields) {
  const [{ app }, partner] = await Promise.all([startSite(), startPartner()]);
  expect((await app.admin('PUT', '/providers/partner', { ...partner.fields, ...fields })).status).toBe(201);
  const page = await signIn(await openPage(), app, 'ada', '/console/providers/partner');
  return { app, partner, page, stored: async () => (await app.admin('GET', '/providers/partner')).body };
}

test('an admin adds a provider, and a user signs in through it with no restart', async () => {
  const [{ app }, partner] = await Promise.all([startSite(), startPartner()]);
  const page = await signIn(await openPage(), app, 'ada', '/console/providers');
  await follow(page, 'Add provider');
  await fill(page, { Issuer: partner.issuer, ID: 'corp' });
  await press(page, 'Continue');
  expect(await textOf(page, '.problem')).toBe('ID belongs to another provider.');
  await fill(page, { ID: 'partner' });
  await press(page, 'Continue');
  expect(await textOf(page)).toContain(`${app.url}/callback/partner`);

  await fill(page, { Label: 'Partner', 'Client ID': partner.clientId, 'Client secret': 'wrong' });
  await press(page, 'Test connection');
  expect(await textOf(page, '.outcome')).toContain('does not work yet');
  await fill(page, { 'Client secret': partner.clientSecret });
  await press(page, 'Test connection');
  expect(await textOf(page, '.outcome')).toMatch(
    new RegExp(`The connection works.*Token URL\\s+${partner.issuer}`, 's'),
  );
  expect((await app.admin('GET', '/providers/partner')).status).toBe(404);
  await press(page, 'Add provider');

  const visitor = await openPage();
  await visitor.goto(`${app.url}/login`);
  await follow(visitor, 'Continue with Partner');
  expect(await textOf(visitor)).toContain('You are signed in as Cleo Example');
  expect((await app.admin('GET', '/users')).text).toContain('"username":"partner:cleo.example"');
});

const controlsIn = (html) =>
  [...html.matchAll(/<(?:input|select|textarea)(?![^>]*type="hidden")[^>]* name="(\w+)"/g)]
    .map(([, name]) => name)
    .filter((name) => FIELD_NAMES.includes(name));

test("a preset's form has only its own fields, its steps and the callback URL, until all settings are asked for", async () => {
  const { app } = await startSite();
  const { browser } = await app.login();
  const offered = new Set();
  for (const [preset, { requires = [], fields = [], registration }] of PRESETS) {
    const { text } = await browser.send(`${app.url}/console/new-provider?preset=${preset}`);
    expect(controlsIn(text), preset).toEqual(expect.arrayContaining(['client_id', ...requires, ...fields]));
    expect(controlsIn(text).length, preset).toBeLessThan(13);
    expect(text).toContain(`${app.url}/callback/${preset}`);
    expect(text).toContain(registration?.steps[0].match(/^[\w ,]+/)[0] ?? 'redirect URI');

    const all = await browser.send(`${app.url}/console/new-provider/${preset}`, { form: { preset, intent: 'all' } });
    const names = controlsIn(all.text);
    expect(names).toEqual([...new Set(names)]);
    expect(names.includes('apple_team_id'), preset).toBe(preset === 'apple');
    for (const name of names) offered.add(name);
  }
  const saml = await browser.send(`${app.url}/console/new-provider/uni`, { form: { protocol: 'saml', intent: 'all' } });
  expect(controlsIn(saml.text)).not.toContain('client_id');
  expect(saml.text).toContain(`${app.url}/saml/uni/metadata`);
  expect([...offered]).not.toContain('metadata_url');
  expect(new Set([...offered, ...controlsIn(saml.text), 'protocol'])).toEqual(new Set(FIELD_NAMES));
});

test.for([true, false])('the presets can be searched, and defaults show their value (scripts: %s)', async (scripts) => {
  const { app } = await startSite();
  await app.admin('PUT', '/providers/github', { client_id: 'first', client_secret: 'first-secret' });
  const page = await signIn(await openPage({ javaScriptEnabled: scripts }), app, 'ada', '/console/new-provider');
  async function search(text) {
    await page.getByRole('searchbox').fill(text);
    if (!scripts) await press(page, 'Search');
    return page.locator('#presets :is(a, p):visible').allInnerTexts();
  }
  expect(await search('no such thing')).toEqual([expect.stringContaining('No preset has that name')]);
  expect(await search('entra id')).toEqual(['Microsoft']);
  expect(await search('GITH')).toEqual(['GitHub']);
  await follow(page, 'GitHub');
  expect(await textOf(page, '.copyable code')).toBe(`${app.url}/callback/github-2`);
  await fill(page, { 'Client ID': 'second', 'Client secret': 'second-secret' });
  await press(page, 'Show all settings');
  expect(await field(page, 'Scope').getAttribute('placeholder')).toBe('read:user user:email');
  expect(await field(page, 'Namespace').getAttribute('placeholder')).toBe('github-2:');
  expect(await field(page, 'Enabled').locator('option').first().textContent()).toBe('Default (Yes)');
  expect(await field(page, 'Hidden').locator('option').first().textContent()).toBe('Default (No)');
  await press(page, 'Add provider');
  expect((await app.admin('GET', '/providers/github-2')).body).toMatchObject({ preset: 'github', client_id: 'second' });
});

test('saving an untouched form changes nothing, and the stored secret is never in the page', async () => {
  const { app, page, partner, stored } = await openPartner({
    hidden: true,
    pkce: false,
    auth_method: 'client_secret_post',
    groups_filter: ['cn=staff,dc=example', 'dev-*'],
    group_permissions: { 'urn:staff': ['read', 'write'] },
    attribute_map: { display_name: ['https://example.org/name', 'name'] },
  });
  const before = await stored();
  await press(page, 'Save');
  expect(await textOf(page)).toContain('The provider is saved');
  expect(await page.content()).not.toContain(partner.clientSecret);
  expect(await stored()).toEqual(before);
  expect((await app.login({ provider: 'partner' })).claims.name).toBe('Cleo Example');
});

test('wrong fields are refused one by one, the form keeps what was typed, and the stored provider stays', async () => {
  const { page, partner, stored } = await openPartner();
  const before = await stored();
  const typed = { Label: 'A "new" <label>', 'Client ID': '', 'Account URL': 'javascript:alert(1)' };
  await unfold(page, 'Sign-in page');
  await fill(page, typed);
  await press(page, 'Save');
  expect(await page.locator('.problem:visible').allInnerTexts()).toEqual([
    expect.stringMatching(/^Client ID is required/),
    expect.stringMatching(/^Account URL must be a full URL/),
  ]);
  for (const [label, value] of Object.entries(typed)) expect(await field(page, label).inputValue()).toBe(value);
  expect(await page.content()).not.toContain(partner.clientSecret);
  expect(await stored()).toEqual(before);
});

test('a stored secret can be removed', async () => {
  const { page, stored } = await openPartner({ auth_method: 'none' });
  await page.getByLabel('Remove the stored client secret').check();
  await press(page, 'Save');
  expect((await stored()).secrets_set).toEqual([]);
});

test('a sample profile shows the mapping and the rule that decides', async () => {
  const { page } = await openPartner({ allowed_domains: 'example.org' });
  for (const [sample, outcome] of [
    [
      '{"sub": 12345678901234567891, "email": "x@example.org", "email_verified": true}',
      /Admitted.*partner:12345678901234567891/s,
    ],
    ['{"sub": "7", "email": "x@example.net", "email_verified": true}', /Refused with email_not_allowed/],
    ['{"sub": ', /Profile is not valid JSON/],
  ]) {
    await fill(page, { 'Sample profile': sample });
    await press(page, 'Try it');
    expect(await textOf(page, '.outcome')).toMatch(outcome);
  }
});

test('changing the upstream of a provider in use, or deleting it, asks what is meant', async () => {
  const { app, page, stored } = await openPartner();
  const { claims } = await app.login({ provider: 'partner' });
  const moved = await startPartner();
  await fill(page, { Issuer: moved.issuer, 'Client secret': moved.clientSecret });
  await press(page, 'Save');
  expect((await stored()).issuer).not.toBe(moved.issuer);
  await page.getByLabel('Yes, each user ID').check();
  await press(page, 'Save');
  const again = await app.login({ provider: 'partner' });
  expect(again.claims.uid).toBe(claims.uid);

  await page.getByRole('button', { name: 'Delete', exact: true }).click();
  await page.getByLabel("Also remove its users' connections").check();
  await press(page, 'Yes, delete');
  expect(await textOf(page)).toContain('The provider is deleted');
  expect(await app.verify(again.token)).toBe(401);
});

test("an environment's provider is read-only, but its changed upstream can be confirmed", async () => {
  const { app, provider } = await startSite();
  await app.login({ login_hint: 'ben' });
  const page = await signIn(await openPage(), app, 'ada', '/console/providers/corp');
  expect(await page.getByRole('button', { name: /Save|Delete/ }).count()).toBe(0);
  expect(await page.content()).not.toContain(provider.clientSecret);

  await app.restart((await startProvider({ users: provider.users })).env);
  expect((await app.login({ login_hint: 'ben' })).reason).toBe('provider_changed');
  await page.reload();
  await page.getByLabel('Yes, each user ID').check();
  await press(page, 'Confirm the change');
  expect((await app.login({ login_hint: 'ben' })).claims.username).toBe('ben');
});

test('a stored provider whose preset is gone breaks no page, and can be deleted', async () => {
  const { app, page } = await openPartner();
  await app.service().db.updateTable('providers').set({ fields: '{"preset":"gone"}' }).execute();
  await app.restart();
  expect((await app.send('/login')).status).toBe(200);
  await follow(page, 'Providers');
  expect(await textOf(page)).toContain('Not valid');
  await follow(page, 'partner');
  await confirm(page, 'Delete');
  expect((await app.admin('GET', '/providers')).body.items).toHaveLength(1);
});
