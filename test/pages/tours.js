// Walks through every page and its states. `look` is called on each, with a name.
import { MINUTE } from '../../src/base/time.js';
import { createConsoleLink } from '../../src/login/console-link.js';
import { callbackOf, oidcClient, oidcEnv, pkce } from '../support/oidc.js';
import { startPassmint, startProvider } from '../support/passmint.js';
import { confirm, field, fill, follow, person, press, signIn, startSite, unfold } from './site.js';

async function signingIn(page, look) {
  await page.goto((await startPassmint()).base);
  await look('home with no provider');

  const { app, provider } = await startSite({ OAUTH2_TERMS_URL: '/terms', OAUTH2_PRIVACY_URL: '/privacy' });
  for (let n = 1; n <= 9; n++)
    await app.admin('PUT', `/providers/p${n}`, { ...provider.fields, label: `Partner ${n}` });
  await page.goto(app.base);
  await look('home, signed out');
  await page.goto(`${app.url}/login?login_hint=ada@example.net`);
  await look('chooser');
  await page.goto(`${app.url}/error?reason=email_not_allowed`);
  await look('error');

  await signIn(page, app, 'ada');
  await page.goto(app.base);
  await look('home, signed in');
  for (const path of ['logout', 'connect/p1']) {
    await page.goto(`${app.url}/${path}`, { referer: 'http://elsewhere.test/' });
    await look(`question before ${path}`);
  }

  await page.goto(`${app.url}/device?user_code=WRONG`);
  await look('device code');
  const { user_code } = (await app.post('/device/code', { client_id: 'passmint-cli' })).body;
  await fill(page, { Code: user_code });
  await press(page, 'Continue');
  await look('device approval');
  await press(page, 'Approve');
  await look('device approved');
}

async function account(page, look) {
  const { app } = await startSite({ OAUTH2_ACCOUNT_URL: 'https://id.example.org/profile' });
  const social = await startProvider({ users: [person('1001', 'Ada', { email: 'ada@example.net' })] });
  for (const label of ['Social', 'Partner'])
    await app.admin('PUT', `/providers/${label.toLowerCase()}`, { ...social.fields, label: `Example ${label}` });
  await signIn(page, app, 'ada');
  await unfold(page, 'New API key');
  await fill(page, { 'Key name': 'Nightly backup', 'Key permissions': 'root' });
  await press(page, 'Create key');
  await look('account with a refused form');
  await fill(page, { 'Key permissions': 'search' });
  await press(page, 'Create key');
  await look('new API key');
  await follow(page, 'Done');
  await follow(page, 'Connect Example Social');
  await look('account');
  await page.getByRole('button', { name: 'Revoke Nightly backup' }).click();
  await look('question before revoking');
  await page.keyboard.press('Escape');
  app.advance(16 * MINUTE);
  await follow(page, 'Connect Example Partner');
  await look('recent login required');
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

async function overview(page, look) {
  const empty = await startPassmint();
  await page.goto((await createConsoleLink(empty.service())).url);
  await look('overview of a new installation');

  const { app } = await startSite();
  const social = await startProvider({ users: [person('gus', 'Gus Example')] });
  await app.admin('PUT', '/providers/social', { ...social.fields, label: 'Example Social', require_approval: true });
  await app.admin('PUT', '/providers/github', { client_id: 'example', client_secret: 'example' });
  await page.goto(`${app.url}/login/social`);
  await look('waiting for approval');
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

export const TOURS = { 'signing in': signingIn, account, providers, records, overview, clients };
