// Responses as real providers and their gateways send them.

import { generateKeyPairSync, sign } from 'node:crypto';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { SignJWT, UnsecuredJWT } from 'jose';
import { describe, expect, test } from 'vitest';
import { createSigner } from '../../src/testing/signer.js';
import { listen } from '../support/machine.js';
import { startProvider } from '../support/passmint.js';
import { byHand, replacing, startWith, startWithMock } from './support/service.js';

const NAME = 'Zoë Müller';
const advertising = (changes) => ({ discovery: (document) => ({ ...document, ...changes }) });
const refusal = (reason, words) => ({ reason, detail: expect.stringMatching(words) });

/** The mock behind a gateway, whose `rewrite` gives `{ status, headers, body }` in place of a JSON response. */
async function startBehindGateway() {
  const server = createServer();
  const issuer = `http://127.0.0.1:${await listen(server)}`;
  const provider = await startProvider({
    issuer,
    users: [{ sub: 'ada' }],
    userinfo: (user) => ({ ...user, name: NAME }),
  });
  const gateway = { rewrite: (body) => ({ body }) };
  server.on('request', async (request, response) => {
    const { method, url } = request;
    const { authorization = '' } = request.headers;
    const body = (await text(request)) || undefined;
    const real = await fetch(provider.url + url, { method, body, redirect: 'manual', headers: { authorization } });
    if (real.status === 302) return response.writeHead(302, { location: real.headers.get('location') }).end();
    const sent = gateway.rewrite(await real.text(), url);
    response.writeHead(sent.status ?? real.status, sent.headers).end(sent.body);
  });
  return { gateway, provider, ...(await startWith(provider.fields)) };
}

const encoded = (coding, encode) => (body) => ({ headers: { 'content-encoding': coding }, body: encode(body) });
const typed = (type, encode) => (body) => ({ headers: { 'content-type': type }, body: encode(body) });
const only = (path, rewrite) => (body, url) => (url === path ? rewrite(body) : { body });

describe('a response', () => {
  test('is read however it is compressed, marked or labelled', async () => {
    const { gateway, login } = await startBehindGateway();
    const asForm = (body) => String(new URLSearchParams(JSON.parse(body)));
    for (const [kind, rewrite] of Object.entries({
      gzip: encoded('gzip', gzipSync),
      'gzip by its old name': encoded('X-GZIP', gzipSync),
      'gzip with no header': (body) => ({ body: gzipSync(body) }),
      'a gzip header on plain text': encoded('gzip', String),
      deflate: encoded('deflate', deflateSync),
      'raw deflate': encoded('deflate', deflateRawSync),
      brotli: encoded('br', brotliCompressSync),
      'two layers': encoded('gzip, br', (body) => brotliCompressSync(gzipSync(body))),
      'a charset as the coding': encoded('UTF-8', String),
      'a byte order mark': typed('application/json', (body) => `\ufeff${body}`),
      'UTF-16': typed('application/json', (body) => Buffer.from(`\ufeff${body}`, 'utf16le')),
      'Latin-1': typed('application/json; charset=ISO-8859-1', (body) => Buffer.from(body, 'latin1')),
      'UTF-8 that is called Latin-1': typed('text/html; charset=ISO-8859-1', String),
      'JSON that is called a form': typed('application/x-www-form-urlencoded', String),
      'tokens as a form': only('/token', typed('text/plain', asForm)),
      'userinfo as a form': only('/userinfo', typed('text/plain', asForm)),
      'status 201': only('/token', (body) => ({ status: 201, body })),
    })) {
      gateway.rewrite = rewrite;
      const { detail, claims } = await login();
      expect(detail ?? claims.name, kind).toBe(NAME);
    }
  });

  test('that cannot be read is refused with the cause', async () => {
    const { gateway, login } = await startBehindGateway();
    const padded = (body) => body.padEnd(1024 * 1024 + 1);
    const invalid = (words) => refusal('provider_invalid_response', words);
    for (const [rewrite, expected] of [
      [encoded('gzip', (body) => gzipSync(padded(body))), refusal('provider_response_too_large', /1 MiB/)],
      [encoded('br', (body) => brotliCompressSync(padded(body))), refusal('provider_response_too_large', /1 MiB/)],
      [encoded('gzip', (body) => gzipSync(body).subarray(0, 30)), invalid(/compressed with gzip, and cannot be read/)],
      [encoded('zstd', String), invalid(/zstd.*only gzip, deflate and br/)],
      [encoded('gzip,gzip,gzip,gzip', String), invalid(/three layers/)],
      [() => ({ body: '' }), invalid(/is empty/)],
      [() => ({ body: '<html>Checking your browser</html>' }), invalid(/is HTML.*firewall/)],
      [() => ({ body: '{"errcode":40029,"errmsg":"x"}' }), invalid(/no access token.*errcode, errmsg/)],
      [() => ({ status: 429 }), refusal('provider_error', /429, since a rate limit/)],
      [
        () => ({ status: 308, headers: { location: '/token/?a=b' } }),
        refusal('provider_error', /points to \S+\/token\/\. /),
      ],
    ]) {
      gateway.rewrite = only('/token', rewrite);
      expect(await login()).toMatchObject(expected);
    }
  });

  test('that redirects is followed within its origin, for discovery and keys alone', async () => {
    const { app, gateway, provider, login } = await startBehindGateway();
    const moving = (paths) => (body, url) =>
      paths.test(url) ? { status: 301, headers: { location: `/index.php${url}` } } : { body };
    gateway.rewrite = moving(/^\/(\.well-known|jwks)/);
    expect((await login()).claims.sub).toBe('ada');

    gateway.rewrite = moving(/^\/userinfo/);
    expect(await login()).toMatchObject(refusal('provider_error', /301 and points to .*index\.php\/userinfo/));

    await app.restart();
    provider.requests.length = 0;
    gateway.rewrite = moving(/openid-configuration/);
    expect(await login()).toMatchObject(refusal('provider_misconfigured', /301 and points to/));
    expect(provider.requests).toHaveLength(4);
  });
});

describe('discovery', () => {
  test('may give its endpoints as paths', async () => {
    const paths = { authorization_endpoint: '/authorize', token_endpoint: '/token', jwks_uri: '/jwks' };
    expect((await (await startWithMock({}, advertising(paths))).login()).claims.sub).toBe('ada');
  });

  test('that names plain HTTP, as behind a proxy, is refused with that cause', async () => {
    const { login } = await startWithMock({}, advertising({ token_endpoint: 'http://idp.invalid/token' }));
    expect(await login()).toMatchObject(refusal('provider_misconfigured', /idp.invalid.*plain HTTP.*token_url/));
  });

  test.each([
    [{ allowed_groups: 'ops' }, 'openid email groups'],
    [{ admin_group: 'ops', preset: 'keycloak' }, 'openid profile email groups'],
    [{ allowed_groups: 'ops', scope: 'openid' }, 'openid'],
    [{}, 'openid email'],
  ])('that lists a groups scope gives, with %o, the scope "%s"', async (fields, scope) => {
    const { login } = await startWithMock(fields, advertising({ scopes_supported: ['openid', 'email', 'groups'] }));
    expect((await login()).authorization.get('scope')).toBe(scope);
  });
});

describe('an ID token', () => {
  test('is enough without an access token', async () => {
    const { provider, calls, login } = await startWithMock();
    for (const access_token of [undefined, null, '']) {
      provider.tokenResponse = ({ id_token }) => ({ id_token, access_token });
      expect((await login()).claims).toMatchObject({ sub: 'ada', email: 'ada@example.org' });
    }
    expect(calls('userinfo')).toEqual([]);
    provider.idTokenClaims = (claims) => ({ ...claims, nonce: 'of-another-login' });
    expect((await login()).reason).toBe('invalid_id_token');
  });

  test('is not enough where it cannot be checked', async () => {
    const { login } = await startWithMock(byHand, { tokenResponse: ({ id_token }) => ({ id_token }) });
    expect(await login()).toMatchObject(refusal('provider_invalid_response', /set issuer and jwks_url/));
  });

  test('is enough with userinfo_url=none, which a refusal at userinfo names', async () => {
    const headers = { 'www-authenticate': 'Bearer error="invalid_token", error_description="Wrong audience"' };
    const { app, calls, login } = await startWithMock({}, { faults: { userinfo: { status: 401, headers } } });
    expect(await login()).toMatchObject(refusal('provider_error', /401 \(invalid_token\).*userinfo_url=none/));
    await app.restart({ OAUTH2_USERINFO_URL: 'None' });
    expect((await login()).claims.email).toBe('ada@example.org');
    expect(calls('userinfo')).toHaveLength(1);
  });

  test('under an algorithm that discovery leaves out needs id_token_algorithm, and the error says so', async () => {
    const { app, provider, login } = await startWithMock(
      {},
      advertising({ id_token_signing_alg_values_supported: ['ES256'] }),
    );
    const signedBy = (secret) =>
      replacing((claims) => new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(secret)));
    provider.tokenResponse = signedBy(provider.clientSecret);
    expect(await login()).toMatchObject(refusal('invalid_id_token', /HS256.*ES256.*id_token_algorithm=HS256/));
    await app.restart({ OAUTH2_ID_TOKEN_ALGORITHM: 'hs256' });
    expect((await login()).claims.sub).toBe('ada');
    provider.tokenResponse = signedBy('another secret');
    expect(await login()).toMatchObject(refusal('invalid_id_token', /signature/));
  });

  test('may have a numeric subject, fractions of seconds and an odd auth_time', async () => {
    const idTokenClaims = (claims) => ({ ...claims, exp: claims.exp + 0.5, auth_time: '1700000000' });
    const { login } = await startWithMock({}, { users: [{ sub: 42 }], idTokenClaims });
    expect((await login()).claims.sub).toBe('42');
  });

  test('that has expired points to the clocks', async () => {
    const { login } = await startWithMock({}, { idTokenClaims: (claims) => ({ ...claims, exp: claims.iat - 3600 }) });
    expect(await login()).toMatchObject(refusal('invalid_id_token', /clocks/));
  });

  test('under a 1024-bit key, or for two audiences with no azp, is refused with that cause', async () => {
    const { app, provider, login } = await startWithMock();
    provider.idTokenClaims = (claims) => ({ ...claims, aud: [claims.aud, 'an-api'] });
    expect(await login()).toMatchObject(refusal('invalid_id_token', /additional untrusted audiences/));

    const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 1024 });
    const keys = [{ ...publicKey.export({ format: 'jwk' }), kid: provider.signer.jwk.kid }];
    provider.idTokenClaims = undefined;
    provider.faults.jwks = { status: 200, body: { keys } };
    provider.tokenResponse = (body) => {
      const signed = body.id_token.replace(/\.[^.]*$/, '');
      return {
        ...body,
        id_token: `${signed}.${sign('sha256', Buffer.from(signed), privateKey).toString('base64url')}`,
      };
    };
    await app.restart();
    expect(await login()).toMatchObject(refusal('invalid_id_token', /2048 bits/));
  });

  test('is checked by a key with no algorithm and a padded modulus, beside others of the same id', async () => {
    const { provider, login } = await startWithMock();
    const { kid, n, e } = provider.signer.jwk;
    const padded = Buffer.concat([Buffer.of(0), Buffer.from(n, 'base64url')]).toString('base64url');
    const forEncryption = { ...(await createSigner()).jwk, kid, use: 'enc', alg: 'RSA-OAEP' };
    const keys = [forEncryption, { kty: 'unknown', kid }, { kty: 'RSA', kid, n: padded, e }];
    provider.faults.jwks = { status: 200, body: { keys } };
    expect((await login()).claims.sub).toBe('ada');
  });
});

describe('userinfo', () => {
  test('that is a JWT is used only if the provider signed it, for this client and this user', async () => {
    const { provider, login } = await startWithMock();
    const claims = { sub: 'ada', name: NAME, iss: provider.issuer, aud: provider.clientId };
    const as = async (jwt) => {
      provider.faults.userinfo = { status: 200, headers: { 'content-type': 'application/jwt' }, body: await jwt };
      return login();
    };
    expect((await as(provider.sign(claims))).claims.name).toBe(NAME);
    expect((await as(provider.sign({ sub: 'ada', name: 'Bare' }))).claims.name).toBe('Bare');

    const secret = Buffer.from(provider.clientSecret);
    for (const [jwt, words] of [
      [(await createSigner()).sign(claims, { kid: provider.signer.jwk.kid }), /signature/],
      [new UnsecuredJWT(claims).encode(), /none/],
      [new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(secret), /HS256/],
      [provider.sign({ ...claims, iss: 'https://other.example' }), /issuer/],
      [provider.sign({ ...claims, aud: 'another-client' }), /aud/],
      [provider.sign({ ...claims, sub: 'kim' }), /different sub than the ID token/],
      [`${await provider.sign(claims)}.a.b`, /encrypted/],
    ])
      expect(await as(jwt)).toMatchObject(refusal('provider_invalid_response', words));
  });

  test('that is an error under status 200 is reported as that error', async () => {
    const { login } = await startWithMock(byHand, { userinfo: () => ({ ok: false, error: 'invalid_auth' }) });
    expect(await login()).toMatchObject(refusal('provider_error', /invalid_auth/));
  });
});

test('a dead code is told from a refused client, whatever the error is called', async () => {
  const { provider, login } = await startWithMock();
  for (const [status, error, error_description, reason] of [
    [400, 'invalid_request', 'Value passed for the authorization code was invalid.', 'code_rejected'],
    [200, 'invalid_code', undefined, 'code_rejected'],
    [401, 'invalid_grant', undefined, 'code_rejected'],
    [401, 'access_denied', 'Unauthorized', 'provider_misconfigured'],
    [200, 'bad_client_secret', undefined, 'provider_misconfigured'],
    [400, 'unauthorized_client', 'Invalid client secret for this code', 'provider_misconfigured'],
    [400, 'invalid_request', 'Missing parameter: code', 'provider_error'],
  ]) {
    provider.faults.token = { status, body: { error, error_description } };
    expect((await login()).reason, `${status} ${error}`).toBe(reason);
  }
});

describe('a field that has no effect', () => {
  const warningsOf = (app) => app.logs.map(({ msg }) => msg).filter((message) => /has no effect|lacks/.test(message));

  test('is named at the start', async () => {
    const fields = { post_logout_redirect_uri: 'https://app.example.org', pass_tokens: true, key_id: 'k' };
    const { app } = await startWithMock((mock) => ({ ...byHand(mock), ...fields, jwks_url: '/jwks' }));
    expect(app.service().config.warnings.map((message) => message.split(' ')[0])).toEqual(
      ['POST_LOGOUT_REDIRECT_URI', 'PASS_TOKENS', 'KEY_ID', 'JWKS_URL'].map((name) => `OAUTH2_${name}`),
    );
  });

  test('is named once at the first login, and by the connection test, where only discovery shows it', async () => {
    const { app, login } = await startWithMock(
      { provider_logout: true, scope: 'openid', admin_group: 'ops' },
      advertising({ end_session_endpoint: undefined, scopes_supported: ['openid', 'groups'] }),
    );
    expect(warningsOf(app)).toEqual([]);
    await login();
    await login();
    const expected = [/^provider_logout .*logout_url/, /^scope lacks groups/].map((words) =>
      expect.stringMatching(words),
    );
    expect(warningsOf(app)).toEqual(expected);
    const { ok, checks } = (await app.admin('POST', '/providers/oauth2/test')).body;
    expect([ok, checks.filter(({ status }) => status === 'warning').map(({ detail }) => detail)]).toEqual([
      true,
      expected,
    ]);
  });
});
