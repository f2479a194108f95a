import { call, createAgent } from '../support/agent.js';
import { startWithProvider } from '../support/passmint.js';

export const AUTH = 'https://auth.example.org';
/** The shared cookies reach the first, and not the second. */
export const [WIKI, LAB] = ['https://wiki.example.org', 'https://lab.example.net'];
export const PAGE = { headers: { accept: 'text/html' } };
export const USERS = [
  { sub: 'ada', email: 'ada@example.org', email_verified: true, groups: ['staff', 'ops'] },
  { sub: 'kim', groups: ['staff'] },
  { sub: 'eve' },
];
export const RULES = [
  { path: '/public', methods: ['GET'], public: true },
  { path: '/admin', allowed_groups: ['ops'] },
  { path: '/internal/', deny: true },
  { path: '/pages', methods: ['DELETE'], allowed_groups: ['ops'] },
];

/** How each proxy describes a request: the route, and the options for calling it. */
export const SHAPES = {
  forwarded: (host, uri, method) => [
    '/check/forwarded',
    { headers: { 'x-forwarded-host': host, 'x-forwarded-uri': uri, 'x-forwarded-method': method } },
  ],
  nginx: (host, uri, method) => [
    '/check/nginx',
    { headers: { 'x-original-url': `https://${host}${uri}`, 'x-original-method': method } },
  ],
  envoy: (host, uri, method) => [`/check/envoy${uri}`, { method, headers: { host } }],
};

/** Gives the function that asks this service about a URL, as a proxy of the given shape would. */
export const checkOf =
  (app) =>
  (url, { shape = 'forwarded', method = 'GET', headers, ...rest } = {}) => {
    const [, host, uri] = /^https?:\/\/([^/]+)(.*)$/s.exec(url);
    const [path, asked] = SHAPES[shape](host, uri || '/', method);
    return app.send(path, { ...asked, ...rest, headers: { ...asked.headers, ...headers } });
  };

export const identityOf = ({ headers }) =>
  Object.fromEntries(
    Object.entries(headers).flatMap(([name, value]) =>
      name.startsWith('x-auth-request-') ? [[name.slice(15), value]] : [],
    ),
  );

/** The sites `wiki` and `lab`, each for the group `staff` and with `RULES`. */
export async function startSites(settings, options) {
  const { app, provider } = await startWithProvider(
    { OAUTH2_BASE_URL: AUTH, OAUTH2_COOKIE_DOMAIN: 'example.org', JWT_ALGORITHM: 'ES256', ...settings },
    { mock: { users: USERS }, ...options },
  );
  for (const [id, origin] of Object.entries({ wiki: WIKI, lab: LAB }))
    await app.admin('PUT', `/sites/${id}`, { origins: [origin], allowed_groups: ['staff'], rules: RULES });

  /** The check that a proxy makes for this URL. */
  const check = checkOf(app);

  /** A browser behind a proxy. For a site, it gets the check's response, which is a 200 where the app would answer. */
  const browse = (viaProxy = check) =>
    createAgent({
      transport(url, options) {
        if (url.startsWith(`${AUTH}/`)) return call(app.local + url.slice(AUTH.length), options);
        return url.startsWith(provider.url) ? call(url, options) : viaProxy(url, options);
      },
    });

  const tokenOf = async (login_hint) => (await app.login({ login_hint })).token;
  return { app, provider, check, browse, tokenOf };
}
