// One live credential of every kind, and every place at which a credential can be shown.
import { expect } from 'vitest';
import { createConsoleLink } from '../../src/login/console-link.js';
import { checkOf } from '../sites/support.js';
import { call, createAgent } from './agent.js';
import { ADMIN_TOKEN } from './client.js';
import {
  appLogin,
  beginAppLogin,
  DEVICE_GRANT,
  decideDevice,
  exchange,
  GRANT_SETTINGS,
  jobToken,
  logoutClaims,
  personalKey,
  SHARED_KEY,
  sharedKeyToken,
  startDevice,
  workloadRule,
} from './grants.js';
import { CLIENT_SECRET, callbackOf, formOf, oidcClient, startIssuer, startReceiver } from './oidc.js';

const LAB = 'https://lab.example.net';
const API = `${LAB}/api`;
const PAGE = { headers: { accept: 'text/html' } };
const SITE_COOKIE = '__Host-passmint_site';

async function start() {
  const receiver = await startReceiver();
  const grant_types = 'authorization_code,refresh_token,device_code,client_credentials';
  const started = await startIssuer({
    clients: {
      wiki: { grant_types, resources: 'api:read,files', backchannel_logout_uri: receiver.url },
      other: { secret: `another-${CLIENT_SECRET}` },
    },
    resources: { api: { url: API, scopes: 'read', dynamic_clients: true }, files: { url: 'https://files.test' } },
    settings: {
      ...GRANT_SETTINGS,
      OAUTH2_RATE_LIMIT: '0',
      OAUTH2_ADMIN_GROUP: 'ops',
      OIDC_REGISTRATION_REDIRECTS: 'https://mcp.test',
    },
  });
  const { app, provider } = started;
  await app.admin('PUT', '/workloads/deploy', workloadRule(provider));
  await app.admin('PUT', '/sites/lab', {
    origins: [LAB],
    pass_token: 'site',
    rules: [{ path: '/api', resource: 'api' }],
  });
  await app.admin('PUT', '/sites/own', { origins: [app.base] });

  const check = checkOf(app);
  const browse = () => createAgent({ transport: (url, options) => (url.startsWith(LAB) ? check : call)(url, options) });
  return { ...started, receiver, check, browse };
}

/** `credentials` all belong to Ada, who is an admin. Each place tells whether it accepted one. */
export async function startWithEveryCredential() {
  const { app, provider, wiki, other, receiver, check, browse } = await start();

  await (await wiki.signIn()).browser.send(`${app.url}/logout`);
  await expect.poll(() => receiver.requests).toHaveLength(1);

  const login = await app.login({ browser: browse() });
  const { browser } = login;
  const atSite = await browser.follow(LAB, undefined, PAGE);
  const withoutCookie = await browser.send(LAB, { headers: { ...PAGE.headers, cookie: '' } });
  const handoff = await browser.send(withoutCookie.location);

  const [device, clientDevice] = [await startDevice(app), (await wiki.post('/device', { scope: 'openid' })).body];
  for (const asking of [device, clientDevice]) await decideDevice(app, asking, login);
  const [tokens, appFlow] = [await wiki.signIn({ browser }), await beginAppLogin(app)];
  const redirect_uri = callbackOf('mcp');
  const description = { redirect_uris: [redirect_uri], token_endpoint_auth_method: 'client_secret_post' };
  const { client_id, client_secret: secret } = (await app.post('/oidc/register', description)).body;
  const dynamic = oidcClient(app, client_id, { secret, redirect_uri });
  const dynamicTokens = await dynamic.signIn({ browser });
  const parameter = (url, name) => new URL(url).searchParams.get(name);

  const credentials = {
    'session cookie': browser.cookie(`${app.url}/x`, 'passmint_session'),
    'gate cookie': browser.cookie(app.base, 'passmint_gate'),
    JWT: login.token,
    "shared key's JWT": (await sharedKeyToken(app)).token,
    'refresh token': (await appLogin(app)).refresh_token,
    'device code': device.device_code,
    "app flow's state": appFlow.state,
    'personal key': (await personalKey(app)).api_key,
    'shared key': SHARED_KEY,
    'admin token': ADMIN_TOKEN,
    'console link': parameter((await createConsoleLink(app.service())).url, 'ticket'),
    "workload's token": await jobToken(provider),
    "provider's logout token": await provider.sign(logoutClaims(provider, { sub: 'bob' })),

    'ID token': tokens.id_token,
    'access token': tokens.access_token,
    "resource's token": (await wiki.signIn({ browser, resource: API, scope: 'read' })).access_token,
    "client's own token": (await wiki.token({ grant_type: 'client_credentials', resource: API })).access_token,
    "client's refresh token": tokens.refresh_token,
    "client's code": (await wiki.authorize({ browser })).returned.code,
    "client's device code": clientDevice.device_code,
    'logout token': receiver.requests[0].logout_token,
    'client secret': CLIENT_SECRET,
    'authorization request': formOf(await wiki.authorize({ browser, prompt: 'consent' })).fields.request,
    "dynamic client's secret": secret,
    "dynamic client's token": dynamicTokens.access_token,
    "dynamic client's refresh token": dynamicTokens.refresh_token,
    'site token': atSite.headers['x-auth-request-access-token'],
    'site cookie': browser.cookie(LAB, SITE_COOKIE),
    'hand-off code': parameter(handoff.location, 'code'),
  };

  const isOk = async (request) => (await request).status === 200;
  const as = (name, value) => ({ headers: { cookie: `${name}=${value}` } });
  const hasCode = async (request) => /[?&]code=/.test((await request).location ?? '');
  const silently = (options, query) => hasCode(call(wiki.url({ prompt: 'none', ...query }), options));
  const withSession = as('passmint_session', credentials['session cookie']);
  const jwts = ['JWT', "shared key's JWT"];
  const ofWiki = ['access token', "resource's token", "client's own token", "client's refresh token"];
  const forApi = ["resource's token", "client's own token", "dynamic client's token"];
  const accessTokens = ['access token', ...forApi, 'site token'];

  /** A place, the credentials that it takes, and how to show it one. */
  const places = [
    ...['/verify', '/forward', '/me'].flatMap((path) => [
      [`${path} by Bearer`, jwts, (bearer) => isOk(app.send(path, { bearer }))],
      [`${path} by JWT cookie`, jwts, (value) => isOk(app.send(path, as('auth_token', value)))],
    ]),
    ['/forward by gate cookie', ['gate cookie'], (value) => isOk(app.send('/forward', as('passmint_gate', value)))],
    ['/introspect', jwts, async (token) => (await app.post('/introspect', { token })).body.active],
    ...['/token', '/account', '/console', '/admin/clients'].map((path) => [
      `${path} by session cookie`,
      ['session cookie'],
      (value) => isOk(app.send(path, as('passmint_session', value))),
    ]),
    ['/admin by Bearer', ['admin token'], (bearer) => isOk(app.send('/admin/clients', { bearer }))],
    [
      '/console/enter',
      ['console link'],
      async (ticket) =>
        /passmint_session=[^;]/.test((await app.send(`/console/enter?ticket=${ticket}`)).setCookies.join()),
    ],
    ['/refresh by token', jwts, (token) => isOk(app.post('/refresh', { token }))],
    ['/refresh by refresh token', ['refresh token'], (refresh_token) => isOk(app.post('/refresh', { refresh_token }))],
    [
      '/token by refresh token',
      ['refresh token'],
      (refresh_token) => isOk(app.post('/token', { grant_type: 'refresh_token', refresh_token })),
    ],
    [
      '/token by key',
      ['personal key', 'shared key'],
      (api_key) => isOk(app.post('/token', { api_key, username: 'job' })),
    ],
    ['/token by app flow', ["app flow's state"], (state) => isOk(app.post('/token', { ...appFlow, state }))],
    [
      '/token by device code',
      ['device code'],
      (device_code) => isOk(app.post('/token', { grant_type: DEVICE_GRANT, device_code, client_id: 'tv' })),
    ],
    ['/token by exchange', ["workload's token"], (token) => isOk(exchange(app, token))],
    [
      '/backchannel-logout',
      ["provider's logout token"],
      (logout_token) => isOk(app.post('/backchannel-logout/oauth2', { logout_token })),
    ],

    ['/oidc/authorize by session cookie', ['session cookie'], (value) => silently(as('passmint_session', value))],
    [
      '/oidc/authorize by anything else',
      [],
      (bearer) => silently({ bearer, headers: { cookie: `auth_token=${bearer}; passmint_gate=${bearer}` } }),
    ],
    ['/oidc/authorize by hint', ['ID token'], (id_token_hint) => silently(withSession, { id_token_hint })],
    ['/oidc/resume', ['authorization request'], (id) => isOk(app.send(`/oidc/resume?request=${id}`, withSession))],
    ['/oidc/token by code', ["client's code"], (code) => isOk(wiki.redeem(code))],
    [
      '/oidc/token by refresh token',
      ["client's refresh token"],
      (refresh_token) => isOk(wiki.refresh({ refresh_token })),
    ],
    [
      '/oidc/token by device code',
      ["client's device code"],
      (device_code) => isOk(wiki.token({ grant_type: DEVICE_GRANT, device_code })),
    ],
    [
      '/oidc/token by secret',
      ['client secret'],
      (client_secret) => isOk(wiki.token({ grant_type: 'client_credentials', resource: API, client_secret })),
    ],
    ["/oidc/token as another client's code", [], (code) => isOk(other.redeem(code))],
    ["/oidc/token as another client's refresh token", [], (refresh_token) => isOk(other.refresh({ refresh_token }))],
    [
      "/oidc/token by a dynamic client's refresh token",
      ["dynamic client's refresh token"],
      (refresh_token) => isOk(dynamic.refresh({ refresh_token })),
    ],
    [
      "/oidc/revoke by a dynamic client's secret",
      ["dynamic client's secret"],
      (client_secret) => isOk(dynamic.post('/revoke', { token: 'unknown', client_secret })),
    ],
    ['/oidc/userinfo', ['access token'], (access_token) => isOk(wiki.userinfo({ access_token }))],
    ['/oidc/introspect', accessTokens, (access_token) => wiki.isActive({ access_token })],
    ['/oidc/introspect for a resource', forApi, (access_token) => wiki.isActive({ access_token }, { resource: API })],

    ['a site with the shared cookies, by Bearer', jwts, (bearer) => isOk(check(app.base, { bearer }))],
    ['a site with its own cookie', ['site cookie'], (value) => isOk(check(LAB, as(SITE_COOKIE, value)))],
    [
      'a site with its own cookie, by anything else',
      [],
      (bearer) => isOk(check(LAB, { bearer, headers: { cookie: `auth_token=${bearer}; passmint_gate=${bearer}` } })),
    ],
    ["a site's resource path", forApi, (bearer) => isOk(check(API, { bearer }))],
    [
      "a site's callback",
      ['hand-off code'],
      async (code) =>
        (await browser.send(`${LAB}/.passmint/callback?code=${code}`)).setCookies.join().includes(`${SITE_COOKIE}=`),
    ],
  ];

  /** Places that end a credential, and do not say whether they did. */
  const endings = [
    [[...jwts, 'refresh token', 'personal key'], (token) => app.post('/revoke', { token })],
    [jwts, (bearer) => app.send('/logout', { method: 'POST', bearer })],
    [ofWiki, (token) => wiki.post('/revoke', { token })],
    [[], (token) => other.post('/revoke', { token })],
    [['ID token'], (hint) => app.send(`/oidc/logout?id_token_hint=${hint}`, withSession)],
  ];
  return { app, wiki, credentials, places, endings };
}
