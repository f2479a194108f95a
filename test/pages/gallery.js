// Fetches every page that visitors can meet, as a browser with these languages would.
import { MINUTE } from '../../src/base/time.js';
import { formOf, oidcClient, oidcEnv } from '../support/oidc.js';
import { providerEnv, startPassmint, startProvider } from '../support/passmint.js';
import { person } from './site.js';

const USER_AGENT = 'Mozilla/5.0 (X11; Linux x86_64) Firefox/140.0';
const SITE = { 'x-forwarded-host': 'lab.test', 'x-forwarded-proto': 'https', 'x-forwarded-method': 'GET' };

async function start(settings, options) {
  const ada = person('ada', 'Ada Muster', { groups: ['labor'], team: { id: 'labor', name: 'Labor' } });
  const provider = await startProvider({ users: [ada, person('ben', 'Ben Muster')] });
  const api = { label: 'Archiv', url: 'https://archiv.test/v1', scopes: 'read,write' };
  const grant_types = 'authorization_code,refresh_token,urn:ietf:params:oauth:grant-type:device_code';
  const clients = {
    wiki: {
      label: 'Wiki',
      consent: true,
      resources: 'api',
      scopes: 'openid,profile,email,offline_access',
      grant_types,
    },
    kasse: { label: 'Kasse', allowed_groups: 'kasse', grant_types },
  };
  const env = {
    OAUTH2_PROVIDERS: 'corp,github,partner',
    ...providerEnv('corp', { ...provider.fields, label: 'Muster AG', namespace: 'none', login_domains: 'corp.test' }),
    ...providerEnv('github', { preset: 'github', client_id: 'unused', client_secret: 'unused' }),
    ...providerEnv('partner', { ...provider.fields, label: 'Partner' }),
    ...oidcEnv(clients, { api }),
    OAUTH2_DEVICE_CLIENTS: 'passmint-cli',
    OAUTH2_TERMS_URL: '/terms',
    OAUTH2_PRIVACY_URL: '/privacy',
    OAUTH2_SUPPORT_URL: 'mailto:hilfe@example.org',
  };
  const app = await startPassmint({ ...env, ...settings }, options);
  await app.admin('PUT', '/sites/lab', { label: 'Labor', origins: ['https://lab.test'] });
  return app;
}

/** Gives the service, and the responses by name. */
export async function fetchGallery(languages, settings, options) {
  const app = await start(settings, options);
  const [wiki, kasse] = [oidcClient(app, 'wiki'), oidcClient(app, 'kasse')];
  const browser = app.agent();
  const headers = { accept: 'text/html', 'accept-language': languages, 'user-agent': USER_AGENT };
  const isOutside = (url) => !url.startsWith('http://127.0.0.1:');
  const urlOf = (path) => (path.startsWith('/') ? app.url + path : path);
  const open = (path, more) => browser.follow(urlOf(path), isOutside, { headers: { ...headers, ...more } });
  const post = (path, form) => browser.send(urlOf(path), { headers, form });
  const elsewhere = { referer: 'https://elsewhere.test/' };
  const deviceCode = async () => (await app.post('/device/code', { client_id: 'passmint-cli' })).body.user_code;

  const pages = {
    'home with no provider': await open((await startPassmint()).base),
    'home, signed out': await open(app.base),
    'chooser for a client': await open(wiki.url()),
    'chooser with an unknown email': await open('/login?login_hint=ada@example.net'),
    'refused login': await open('/error?reason=email_not_allowed'),
    'cancelled login': await open('/error?reason=access_denied'),
    'misconfigured provider': await open('/error?reason=provider_misconfigured'),
    'not found': await open('/nothing'),
    waiting: await open('/waiting?provider=corp'),
    'test finished': await open('/test-login/done'),
    'signed out': await open('/signed-out'),
    'unusable request of a client': await open(wiki.url({ redirect_uri: 'https://other.test/' })),
    'problem at a site': await open('/check/forwarded', { ...SITE, 'x-forwarded-uri': '/.passmint/callback?code=x' }),
    'signed out for a client': await open('/oidc/logout'),
    'empty account': await open('/login/corp?login_hint=ada&next=/auth/account'),
    'home, signed in': await open(app.base),
    'chooser for a site': await open('/login?next=https://lab.test/notes'),
    'question before signing out': await open('/logout', elsewhere),
    'question before connecting': await open('/connect/partner', elsewhere),
    "question before a client's logout": await open('/oidc/logout?client_id=wiki'),
    'no access behind a proxy': await open('/forward?permission=root'),
    'no access to a client': await open(kasse.url()),
    consent: await open(wiki.url({ response_mode: 'form_post', scope: 'openid profile email offline_access read' })),
    'wrong device code': await open('/device?user_code=0000'),
    'device approval': await open(`/device?user_code=${await deviceCode()}`),
    'device approved': await post('/device', { user_code: await deviceCode(), decision: 'approve' }),
    'device denied': await post('/device', { user_code: await deviceCode(), decision: 'deny' }),
    'no access for a device': await open(`/device?user_code=${(await kasse.post('/device', {})).body.user_code}`),
    'new API key': await post('/account/api-keys', { name: 'Sicherung', expires_in: '90d' }),
  };
  pages['return by a form'] = await post('/oidc/consent', { ...formOf(pages.consent).fields, decision: 'approve' });
  await wiki.redeem(formOf(pages['return by a form']).fields.code);
  await open('/connect/partner', { referer: `${app.url}/account` });
  pages['full account'] = await open('/account?done=connected');
  pages['account with a refused form'] = await post('/account/api-keys', { name: '', permissions: 'a;b' });
  app.advance(16 * MINUTE);
  pages['recent login required'] = await post('/account/api-keys', { name: 'Sicherung' });
  return { app, pages };
}

/** Shows a fetched page in Chromium, with its own headers. Its assets come from the service. */
export async function show(page, app, { headers, text }) {
  const url = `${app.url}/gallery`;
  const kept = Object.entries(headers).filter(([name]) => /^content-(type|security-policy)$/.test(name));
  await page.route(url, (route) => route.fulfill({ headers: Object.fromEntries(kept), body: text }), { times: 1 });
  await page.goto(url);
}
