// RFC 8725, section by section.
import { createPublicKey, generateKeyPairSync } from 'node:crypto';
import { createServer } from 'node:http';
import { CompactEncrypt, CompactSign, decodeJwt, decodeProtectedHeader, UnsecuredJWT } from 'jose';
import { expect, test } from 'vitest';
import { kidsOf, MINTING, mintAt, newKey, pemOf } from '../support/keys.js';
import { listen } from '../support/machine.js';
import { startPassmint, startProvider } from '../support/passmint.js';
import { APP_FLOW, appLogin } from '../support/replicas.js';

const CLAIMS = { iss: 'dserver', aud: 'dserver', sub: 'ada', exp: Math.floor(Date.now() / 1000) + 3600 };
const rsaKey = (modulusLength = 2048) => generateKeyPairSync('rsa', { modulusLength }).privateKey;

/** The service with a key that the test holds. A token from `sign` passes unless an argument spoils it. */
async function start({ key = newKey(), ...settings } = {}) {
  const app = await startPassmint({ ...MINTING, JWT_PRIVATE_KEY: pemOf(key), ...settings });
  const base = { alg: app.env().JWT_ALGORITHM, typ: 'JWT', kid: (await kidsOf(app))[0] };
  const sign = (claims = {}, header = {}, signer = key) =>
    new CompactSign(Buffer.isBuffer(claims) ? claims : Buffer.from(JSON.stringify({ ...CLAIMS, ...claims })))
      .setProtectedHeader({ ...base, ...header })
      .sign(signer);
  async function expectRefused(...tokens) {
    for (const token of await Promise.all(tokens)) {
      const statuses = [await app.verify(token), (await app.send('/forward', { bearer: token })).status];
      expect([token, ...statuses]).toEqual([token, 401, 401]);
    }
  }
  expect(await app.verify(await sign())).toBe(200);
  return { app, key, sign, expectRefused };
}

test('3.1: the token does not choose the algorithm: not "none", and not HMAC with the public key', async () => {
  const { key, sign, expectRefused } = await start();
  const publicPem = Buffer.from(pemOf(createPublicKey(key)));
  const token = await sign();
  const [, payload, signature] = token.split('.');
  const headed = (alg) =>
    `${Buffer.from(JSON.stringify({ ...decodeProtectedHeader(token), alg })).toString('base64url')}.${payload}.`;
  await expectRefused(
    new UnsecuredJWT(CLAIMS).encode(),
    ...['none', 'None', 'ES256'].map(headed),
    headed('none') + signature,
    sign({}, { alg: 'HS256' }, publicPem),
    sign({}, { alg: 'HS256', kid: undefined }, publicPem),
  );
});

test('3.1 and 3.2: a key has one algorithm, and the algorithm can be replaced', async () => {
  const { app, sign, expectRefused } = await start({ key: rsaKey(), JWT_ALGORITHM: 'RS256' });
  await expectRefused(sign({}, { alg: 'PS256' }), sign({}, { alg: 'RS512', kid: undefined }));

  const old = await mintAt(app);
  await app.restart({ JWT_ALGORITHM: 'PS256' });
  expect([await app.verify(old), await app.verify(await mintAt(app))]).toEqual([200, 200]);
  expect(new Set(await kidsOf(app)).size).toBe(2);
  await expectRefused(sign({}, { alg: 'PS256' }));
});

test('3.3: every cryptographic step counts, so a good token inside another is refused', async () => {
  const { sign, expectRefused } = await start();
  const inner = Buffer.from(await sign());
  await expectRefused(sign({}, {}, newKey()), sign(inner, { cty: 'JWT' }), `${inner}.${inner}`);
});

test('3.4: curve inputs are validated, and the twin of a revoked ECDSA signature is revoked too', async () => {
  const ORDER = 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n;
  const { app, sign, expectRefused } = await start();
  const token = await sign();
  const [header, payload, signature] = token.split('.');
  const [r, s] = Buffer.from(signature, 'base64url')
    .toString('hex')
    .match(/.{64}/g)
    .map((hex) => BigInt(`0x${hex}`));
  const signedWith = (...numbers) => {
    const hex = numbers.map((number) => number.toString(16).padStart(64, '0')).join('');
    return `${header}.${payload}.${Buffer.from(hex, 'hex').toString('base64url')}`;
  };
  expect(signedWith(r, s)).toBe(token);
  await expectRefused(
    signedWith(0n, 0n),
    signedWith(r, 0n),
    signedWith(ORDER, ORDER),
    signedWith(r),
    signedWith(r, s, 0n),
  );

  await app.post('/revoke', { token });
  await expectRefused(token, signedWith(r, ORDER - s));
});

test.each([
  ['a password as a MAC key', 'JWT_ALGORITHM', () => ({ JWT_ALGORITHM: 'HS256' })],
  ['no signature', 'JWT_ALGORITHM', () => ({ JWT_ALGORITHM: 'none' })],
  ['a short RSA key', 'needs 2048', () => ({ JWT_PRIVATE_KEY: pemOf(rsaKey(1024)) })],
  ['the wrong curve', 'needs secp384r1', () => ({ JWT_PRIVATE_KEY: pemOf(newKey()), JWT_ALGORITHM: 'ES384' })],
])('3.5: %s cannot be set up', async (_what, problem, settings) => {
  await expect(startPassmint(settings())).rejects.toThrow(problem);
});

test('3.6: what is encrypted is not compressed, and no encrypted token is taken', async () => {
  const { app, key, sign, expectRefused } = await start();
  expect(decodeProtectedHeader(await app.service().vault.seal('text'))).toEqual({ alg: 'dir', enc: 'A256GCM' });
  const wrapped = new CompactEncrypt(Buffer.from(await sign())).setProtectedHeader({ alg: 'ECDH-ES', enc: 'A256GCM' });
  await expectRefused(wrapped.encrypt(createPublicKey(key)));
});

test('3.7: only UTF-8 is read', async () => {
  const { sign, expectRefused } = await start();
  const claims = JSON.stringify({ ...CLAIMS, sub: 'adé' });
  await expectRefused(sign(Buffer.from(claims, 'utf16le')), sign(Buffer.from(claims, 'latin1')));
});

test("3.8: the issuer and the subject are validated, and the key must be this issuer's", async () => {
  const { sign, expectRefused } = await start();
  const wrong = [{ iss: 'other' }, { iss: undefined }, { iss: ['dserver'] }, { sub: undefined }, { sub: ['ada'] }];
  await expectRefused(...wrong.map((claims) => sign(claims)), mintAt(await startPassmint(MINTING)));
});

test('3.9: the audience is validated', async () => {
  const { app, sign, expectRefused } = await start();
  await expectRefused(...['other', 'dserver2', [], ['other'], undefined].map((aud) => sign({ aud })));
  expect(await app.verify(await sign({ aud: ['other', 'dserver'] }))).toBe(200);
});

test('3.10: kid is only looked up, and jku, x5u and jwk are never followed', async () => {
  const { sign, expectRefused } = await start();
  const stranger = newKey();
  const jwk = createPublicKey(stranger).export({ format: 'jwk' });
  const fetched = [];
  const server = createServer((request, response) =>
    response.end(fetched.push(request.url) && JSON.stringify({ keys: [jwk] })),
  );
  const url = `http://127.0.0.1:${await listen(server)}/keys`;

  await expectRefused(
    ...['../keys/jwt_key', "' or '1'='1", '__proto__', '\0', '', 1, null, {}].map((kid) => sign({}, { kid })),
    ...[{ jku: url }, { x5u: url }, { kid: url }, { jwk }].map((header) =>
      sign({}, { kid: undefined, ...header }, stranger),
    ),
  );
  expect(fetched).toEqual([]);
});

test('3.11: tokens carry typ, and one of another type is refused', async () => {
  const { app, sign, expectRefused } = await start();
  expect(decodeProtectedHeader(await mintAt(app)).typ).toBe('JWT');
  await expectRefused(...['logout+jwt', 'secevent+jwt', 'dpop+jwt'].map((typ) => sign({}, { typ })));
});

test("3.12: each kind of token fails every other kind's validation", async () => {
  const provider = await startProvider();
  const { app, expectRefused } = await start({ ...provider.env, ...APP_FLOW });
  const { token, refresh_token } = (await appLogin(app)).body;
  const { uid } = decodeJwt(token);
  const { api_key } = (await app.admin('POST', `/users/${uid}/api-keys`, { name: 'script' })).body;
  const idToken = await provider.sign({
    ...CLAIMS,
    iss: provider.issuer,
    aud: provider.clientId,
    iat: CLAIMS.exp - 3600,
  });
  const kinds = { token, refresh_token, api_key, idToken };
  const doors = {
    token: (given) => app.post('/verify', { token: given }),
    refresh_token: (given) => app.post('/refresh', { refresh_token: given }),
    api_key: (given) => app.post('/token', { api_key: given }),
    logout_token: (given) => app.post('/backchannel-logout/oauth2', { logout_token: given }),
    admin: (given) => app.send('/admin/users', { bearer: given }),
  };
  for (const [door, open] of Object.entries(doors)) {
    for (const [kind, given] of Object.entries(kinds))
      expect([door, kind, (await open(given)).status === 200]).toEqual([door, kind, door === kind]);
  }
  await expectRefused(provider.sign(CLAIMS));
});
