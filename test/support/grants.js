// The ways to a token that need no browser session: the app flow, keys, devices and workloads.
import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { decodeJwt } from 'jose';
import { expect } from 'vitest';
import { call } from './agent.js';
import { startWithProvider } from './passmint.js';

export const SHARED_KEY = 'shared-key-for-tests-only';
export const APP_ORIGIN = 'https://app.example.org';
export const APP_URI = `${APP_ORIGIN}/signed-in`;
export const DEVICE_GRANT = 'urn:ietf:params:oauth:grant-type:device_code';
export const EXCHANGE_GRANT = 'urn:ietf:params:oauth:grant-type:token-exchange';
export const JWT_TYPE = 'urn:ietf:params:oauth:token-type:jwt';
export const LOGOUT_EVENT = 'http://schemas.openid.net/event/backchannel-logout';

export const GRANT_SETTINGS = {
  OAUTH2_API_KEY: SHARED_KEY,
  OAUTH2_APP_REDIRECT_URIS: APP_URI,
  OAUTH2_ALLOWED_ORIGINS: APP_ORIGIN,
  OAUTH2_DEVICE_CLIENTS: 'tv,passmint-cli',
  OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true',
};

const person = (sub) => ({ sub, name: `${sub} Example`, email: `${sub}@example.org`, email_verified: true });

/** A service with every grant turned on, and a provider that knows ada and bob. */
export const startWithGrants = (settings, { mock, ...options } = {}) =>
  startWithProvider(
    { ...GRANT_SETTINGS, ...settings },
    { ...options, mock: { users: [person('ada'), person('bob')], ...mock } },
  );

/** An answer as its status and its error code, such as `400 invalid_grant`. */
export const outcome = ({ status, body }) => [status, body?.error].filter(Boolean).join(' ');

/** The token answer of a request that has to succeed, with the token's `claims`. */
export async function granted(request) {
  const { status, body, text } = await request;
  expect(status, text).toBe(200);
  return { ...body, claims: decodeJwt(body.token) };
}

export const now = () => Math.floor(Date.now() / 1000);

export function pkce() {
  const code_verifier = randomBytes(32).toString('base64url');
  return { code_verifier, code_challenge: createHash('sha256').update(code_verifier).digest('base64url') };
}

/** Goes to the provider as an app does, and gives the body for `POST /token`. Given a `browser`, it sends no challenge. */
export async function beginAppLogin(app, { browser, provider = 'oauth2', ...query } = {}) {
  const { code_verifier, ...challenge } = browser ? {} : pkce();
  const asked = new URLSearchParams({ provider, redirect_uri: APP_URI, ...challenge, ...query });
  const start = await (browser ?? app.agent()).send(`${app.url}/url?${asked}`);
  expect(start.status, start.text).toBe(200);
  const { location } = await call(start.body.url);
  return { provider, ...Object.fromEntries(new URL(location).searchParams), code_verifier };
}

export const appLogin = async (app, query) => granted(app.post('/token', await beginAppLogin(app, query)));

export const sharedKeyToken = (app, username = 'robot') =>
  granted(app.post('/token', { api_key: SHARED_KEY, username }));

export async function personalKey(app, user = 'ada', fields = {}) {
  const { status, body, text } = await app.admin('POST', `/users/${user}/api-keys`, { name: 'laptop', ...fields });
  expect(status, text).toBe(201);
  return body;
}

export const startDevice = async (app, client_id = 'tv') =>
  (await app.send('/device/code', { form: { client_id } })).body;

export const pollDevice = (app, { device_code }, client_id = 'tv') =>
  app.send('/token', { form: { grant_type: DEVICE_GRANT, device_code, client_id } });

/** Sends the approval page's form from the browser of a login. */
export const decideDevice = (app, { user_code }, { browser }, decision = 'approve') =>
  browser.send(`${app.url}/device`, { form: { user_code, decision } });

export async function deviceLogin(app, login) {
  const device = await startDevice(app);
  await decideDevice(app, device, login);
  return granted(pollDevice(app, device));
}

export const workloadRule = (issuer, fields) => ({
  issuer: issuer.issuer,
  audience: 'passmint-ci',
  match: { sub: 'job:deploy' },
  username: 'ci:deploy',
  permissions: ['deploy'],
  ...fields,
});

export const jobToken = (issuer, claims) =>
  issuer.sign({ iss: issuer.issuer, aud: 'passmint-ci', sub: 'job:deploy', iat: now(), exp: now() + 300, ...claims });

export const exchange = (app, subject_token, fields) =>
  app.send('/token', { form: { grant_type: EXCHANGE_GRANT, subject_token, subject_token_type: JWT_TYPE, ...fields } });

export async function workloadToken(app, issuer) {
  await app.admin('PUT', '/workloads/deploy', workloadRule(issuer));
  return granted(exchange(app, await jobToken(issuer)));
}

export const logoutClaims = (provider, claims) => ({
  iss: provider.issuer,
  aud: provider.clientId,
  sub: 'ada',
  iat: now(),
  exp: now() + 120,
  jti: randomUUID(),
  events: { [LOGOUT_EVENT]: {} },
  ...claims,
});

/** Every row of a SQLite store, as text. */
export async function storedText(app) {
  const { db } = app.service();
  const rows = [];
  for (const { name } of await db.introspection.getTables()) rows.push(await db.selectFrom(name).selectAll().execute());
  return JSON.stringify(rows);
}
