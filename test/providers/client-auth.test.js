import { generateKeyPairSync } from 'node:crypto';
import { createServer } from 'node:http';
import { expect, test } from 'vitest';
import { listen } from '../support/machine.js';
import { startOidcProvider } from '../support/oidc-provider.js';
import { baseEnv } from '../support/passmint.js';
import { byHand, startWith, startWithMock } from './support/service.js';

const ODD_SECRET = 'a+b/c:d%e$f=';
const [POST, BASIC] = ['client_secret_post', 'client_secret_basic'];

const methodOf = ({ headers }) => (headers.authorization ? BASIC : POST);

async function againstOidcProvider(registration, fields) {
  const env = await baseEnv();
  const idp = await startOidcProvider({ redirect_uris: [`${env.OAUTH2_BASE_URL}/auth/callback`], ...registration });
  return (await startWith({ ...idp.fields, client_secret: '', ...fields }, env)).login({ login_hint: 'ada' });
}

test.each([POST, BASIC])('oidc-provider accepts an odd secret by %s', async (method) => {
  const secret = { client_secret: ODD_SECRET };
  const registration = { ...secret, token_endpoint_auth_method: method };
  expect((await againstOidcProvider(registration, { ...secret, auth_method: method })).claims.sub).toBe('ada');
});

test('oidc-provider accepts a public client', async () => {
  const registration = { client_secret: undefined, token_endpoint_auth_method: 'none' };
  expect((await againstOidcProvider(registration, { auth_method: 'none' })).claims.sub).toBe('ada');
});

test.each([
  ['rsa', { modulusLength: 2048 }, 'private_key_jwt'],
  ['ec', { namedCurve: 'P-256' }, 'auto'],
  ['ed25519', {}, 'private_key_jwt'],
])('oidc-provider accepts an assertion by an %s key', async (type, options, auth_method) => {
  const { privateKey, publicKey } = generateKeyPairSync(type, options);
  const jwks = { keys: [{ ...publicKey.export({ format: 'jwk' }), kid: 'one' }] };
  const { claims, detail } = await againstOidcProvider(
    { client_secret: undefined, token_endpoint_auth_method: 'private_key_jwt', jwks },
    { auth_method, key_id: 'one', private_key: privateKey.export({ type: 'pkcs8', format: 'pem' }) },
  );
  expect(detail ?? claims.sub).toBe('ada');
});

test.each([
  ['request_body', POST],
  ['http_basic', BASIC],
  ['auto', POST],
  ['auto', BASIC],
])('auth_method=%s gets through at once where only %s is taken', async (auth_method, method) => {
  const { calls, login } = await startWithMock({ auth_method }, { authMethods: [method], clientSecret: ODD_SECRET });
  expect((await login()).token).toBeTruthy();
  expect(calls('token').map(methodOf)).toEqual([method]);
});

test('auto tries the other method once, remembers it, and follows a later change', async () => {
  const { provider, calls, login } = await startWithMock(byHand, { authMethods: [BASIC], clientSecret: ODD_SECRET });
  const results = [await login(), await login()];
  provider.authMethods = [POST];
  results.push(await login(), await login());

  expect(results.map(({ claims }) => claims.sub)).toEqual(['ada', 'ada', 'ada', 'ada']);
  expect(calls('token').map(methodOf)).toEqual([POST, BASIC, BASIC, BASIC, POST, POST]);
});

test('a server that does not decode Basic credentials gets them as they are', async () => {
  const seen = [];
  const server = createServer(({ headers }, response) => {
    seen.push(atob(headers.authorization.slice('Basic '.length)));
    const known = seen.at(-1) === `passmint:${ODD_SECRET}`;
    response.writeHead(known ? 200 : 401).end(known ? '{"access_token":"at","id":7}' : '');
  });
  const token_url = `http://127.0.0.1:${await listen(server)}/token`;
  const { login } = await startWithMock(
    (mock) => ({ ...byHand(mock), token_url, userinfo_url: '', auth_method: BASIC }),
    { clientSecret: ODD_SECRET },
  );

  expect([(await login()).claims.sub, (await login()).claims.sub]).toEqual(['7', '7']);
  expect(seen).toEqual([`passmint:${encodeURIComponent(ODD_SECRET)}`, ...Array(2).fill(`passmint:${ODD_SECRET}`)]);
});

test.each([
  ['auto', [POST, BASIC]],
  [BASIC, [BASIC]],
])('with auth_method=%s and a wrong secret, the log names what was tried', async (auth_method, tried) => {
  const { calls, login } = await startWithMock({ auth_method, client_secret: 'wrong' });
  expect(await login()).toMatchObject({
    reason: 'provider_misconfigured',
    detail: expect.stringContaining(`Tried: ${tried.join(', ')}.`),
  });
  expect(calls('token').map(methodOf)).toEqual(tried);
});

test('a secret that the provider quotes in its error is not logged', async () => {
  const spellings = [ODD_SECRET, encodeURIComponent(ODD_SECRET)];
  const body = { error: 'invalid_client', error_description: `Unknown: ${spellings.join(' or ')}` };
  const { app, login } = await startWithMock(
    {},
    { clientSecret: ODD_SECRET, faults: { token: { status: 401, body } } },
  );

  expect((await login()).detail).toContain('Unknown: … or …');
  for (const secret of spellings) expect(JSON.stringify(app.logs)).not.toContain(secret);
});

test.each([
  [{ client_secret: '' }, 'OAUTH2_CLIENT_SECRET'],
  [{ auth_method: 'private_key_jwt' }, 'OAUTH2_PRIVATE_KEY'],
  [{ auth_method: 'none', pkce: false }, 'OAUTH2_PKCE'],
])('%o stops the start and names %s', async (fields, name) => {
  await expect(startWithMock(fields)).rejects.toMatchObject({ fields: { [name]: expect.any(String) } });
});
