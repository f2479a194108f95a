// Walks through the console, and through the states of visitors' pages that gallery.js lacks. `look` is called on each,
// with a name.
import { createConsoleLink } from '../../src/login/console-link.js';
import { callbackOf, oidcClient, oidcEnv, pkce } from '../support/oidc.js';
import { startPassmint, startProvider } from '../support/passmint.js';
import { confirm, field, fill, follow, person, press, signIn, startSite, unfold } from './site.js';

async function visitors(page, look) {
  const { app, provider } = await startSite({ OAUTH2_ACCOUNT_URL: 'https://id.example.org/profile' });
  for (let n = 1; n <= 9; n++)
    await app.admin('PUT', `/providers/p${n}`, { ...provider.fields, label: `Partner ${n}` });
  await page.goto(`${app.url}/login?login_hint=ada@example.net`);
  await look('chooser with many providers');
  await signIn(page, app, 'ada');
  await app.admin('POST', '/users/ada/api-keys', { name: 'Nightly backup' });
  await page.reload();
  await page.getByRole('button', { name: 'Revoke Nightly backup' }).click();
  await look('question before revoking');
}

async function providers(page, look) {
  const { app } = await startSite();
  const partner = await startProvider();
  await signIn(page, app, 'ada', '/console/providers/corp');
  await press(page, 'Test connection');
  await look('provider of the environment, tested');
  await follow(page, 'Providers');
  await follow(page, 'Add provider');
  await look('new provider');
  await follow(page, 'GitHub');
  await look('new provider from a preset');
  await page.goBack();
  await fill(page, { Issuer: partner.issuer, ID: 'partner' });
  await press(page, 'Continue');
  await fill(page, { Label: 'Example Partner', 'Client ID': partner.clientId });
  await press(page, 'Show all settings');
  await press(page, 'Add provider');
  await page.evaluate(() => {
    for (const fold of document.querySelectorAll('details')) fold.open = true;
  });
  await look('new provider, refused and unfolded');
  await fill(page, { 'Client secret': partner.clientSecret });
  await press(page, 'Add provider');
  await press(page, 'Test sign-in');
  await look('test sign-in');
  await follow(page, 'Example Partner');
  await press(page, 'Try it');
  await look('provider with a mapping tried');
  partner.users = [person('cleo', 'Cleo Example')];
  await app.login({ provider: 'partner' });
  await fill(page, { Issuer: `${partner.issuer}/other` });
  await press(page, 'Save');
  await look('provider asking to rebind');
  await follow(page, 'Providers');
  await look('providers');
}

async function records(page, look) {
  const others = ['Cleo', 'Dev', 'Eli'].map((name) => person(name.toLowerCase(), `${name} Example`));
  const { app } = await startSite({}, others);
  for (const login_hint of ['ben', 'cleo', 'dev', 'eli']) await app.login({ login_hint });
  await app.admin('PATCH', '/users/dev', { disabled: true });
  await app.admin('PATCH', '/users/cleo', { permissions: ['search', 'retrieve', 'register'] });
  await signIn(page, app, 'ada', '/console/new-user');
  await look('new user');
  await fill(page, { Username: 'fay', 'Display name': 'Fay Example', Email: 'fay@example.org' });
  await press(page, 'Add user');
  await follow(page, 'Users');
  await look('users');
  await follow(page, 'ben');
  await unfold(page, 'Edit profile');
  await look('user');
  await follow(page, 'Workloads');
  await look('no workloads');
  await follow(page, 'Add workload');
  await fill(page, { ID: 'deploy', Issuer: 'https://ci.example.org', Audience: 'passmint', Username: 'ci-deploy' });
  await field(page, 'Match').fill('{"repository": "example/app"}');
  await look('workload');
  await press(page, 'Add workload');
  await look('workloads');
  await follow(page, 'Signing keys');
  await confirm(page, 'Rotate');
  await look('keys');
  for (const list of ['connections', 'sessions?limit=3', 'teams', 'users?team=research', 'audit']) {
    await page.goto(`${app.url}/console/${list}`);
    await look(list);
  }
}

async function applications(page, look) {
  const { app } = await startSite();
  await signIn(page, app, 'ada', '/console/new-site');
  const rules = JSON.stringify([{ path: '/admin', methods: ['POST'], allowed_groups: ['admins'] }]);
  await fill(page, { ID: 'wiki', Origins: 'https://wiki.example.org', Rules: rules });
  await look('new site');
  await press(page, 'Add site');
  await press(page, 'Try it');
  await look('site with a request tried');
  await page.goto(`${app.url}/console/new-client`);
  await fill(page, { ID: 'forge', 'Redirect URIs': 'https://forge.example.org/callback' });
  await look('new client');
  await press(page, 'Add client');
  await look("a client's secret");
  await app.admin('PUT', '/resources/api', { url: 'https://api.example.org', scopes: ['read', 'write'] });
  for (const path of ['sites', 'clients', 'resources', 'resources/api']) {
    await page.goto(`${app.url}/console/${path}`);
    await look(path);
  }
}

async function overview(page, look) {
  const empty = await startPassmint();
  await page.goto((await createConsoleLink(empty.service())).url);
  await look('overview of a new installation');

  const { app } = await startSite();
  const social = await startProvider({ users: [person('gus', 'Gus Example')] });
  await app.admin('PUT', '/providers/social', { ...social.fields, label: 'Example Social', require_approval: true });
  await app.admin('PUT', '/providers/github', { client_id: 'example', client_secret: 'example' });
  await app.login({ provider: 'social' });
  await signIn(page, app, 'ada', '/console');
  await look('overview');
  await follow(page, 'Review them');
  await look('pending users');
}

async function clients(page, look) {
  const wikiFields = { label: 'Team Wiki', url: 'https://wiki.test', allowed_groups: 'staff', resources: 'lab' };
  const lab = { label: 'Lab tools', url: 'https://lab.test/mcp', scopes: 'read,write=publish', dynamic_clients: true };
  const { app } = await startSite({
    ...oidcEnv({ wiki: wikiFields }, { lab }),
    OIDC_REGISTRATION_REDIRECTS: 'https://editor.test',
  });
  const redirect_uri = callbackOf('editor');
  const { client_id } = (await app.post('/oidc/register', { client_name: 'Editor', redirect_uris: [redirect_uri] }))
    .body;
  const editor = oidcClient(app, client_id, { secret: null, redirect_uri });
  for (const client of [oidcClient(app, 'wiki'), editor]) await client.signIn();

  await page.goto(editor.url(pkce().challenge));
  await look('consent for a dynamic client');
  await page.goto(`${app.url}/account`);
  await look('account with clients');
  await page.goto(`${app.url}/console/clients/wiki`);
  await fill(page, { User: 'ada' });
  await press(page, 'Try it');
  await look('client with a dry run and a grant');
}

export const TOURS = { visitors, providers, records, applications, overview, clients };
