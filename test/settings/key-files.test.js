import { execFileSync } from 'node:child_process';
import { createPublicKey, generateKeyPairSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { jwtVerify } from 'jose';
import { describe, expect, test } from 'vitest';
import { findProgram, needs, tempFolder } from '../support/machine.js';
import { startWithProvider } from '../support/passmint.js';
import { configOf, problemsOf, SAVED_AS } from './support.js';

const rsa = (modulusLength) => generateKeyPairSync('rsa', { modulusLength });
const pemOf = (key, type = 'pkcs8', more = {}) => key.export({ format: 'pem', type, ...more });
const base64 = (content) => Buffer.from(content).toString('base64');

const { privateKey, publicKey } = rsa(2048);
const [PEM, PUBLIC_PEM] = [pemOf(privateKey), pemOf(publicKey, 'spki')];
const JWK = privateKey.export({ format: 'jwk' });
const EC = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const PASSPHRASE = { cipher: 'aes-128-cbc', passphrase: 'passphrase' };

const expectTheKey = async (env, files) =>
  expect((await configOf(env, files)).jwt.key.export({ format: 'jwk' })).toEqual(JWK);

test.each(Object.entries(SAVED_AS))('a key pair saved with %s is read', (_form, save) =>
  expectTheKey({ JWT_PRIVATE_KEY_FILE: 'key', JWT_PUBLIC_KEY_FILE: 'pub' }, { key: save(PEM), pub: save(PUBLIC_PEM) }),
);

test.each([
  ['PKCS#8', PEM],
  ['PKCS#1', pemOf(privateKey, 'pkcs1')],
  ['a PEM with literal \\n', PEM.replaceAll('\n', '\\n')],
  ['a PEM with \\r\\n escaped twice', PEM.replaceAll('\n', '\\\\r\\\\n')],
  ['a PEM with its line breaks removed', PEM.replaceAll('\n', '')],
  ['a PEM with spaces for line breaks', PEM.replaceAll('\n', ' ')],
  ['a PEM in quotes', `"${PEM}"`],
  ['a PEM in base64', base64(PEM)],
  ['the body of a PEM alone', PEM.replace(/-.*-|\n/g, '')],
  ['the body of a PKCS#1 PEM alone', pemOf(privateKey, 'pkcs1').replace(/-.*-|\n/g, '')],
  ['a JWK', JSON.stringify(JWK)],
  ['a JWK in base64', base64(JSON.stringify(JWK, null, 2))],
  ['a JWKS of one key', JSON.stringify({ keys: [JWK] })],
])('%s is read from the environment, from .env and from a file', async (_form, key) => {
  await expectTheKey({ JWT_PRIVATE_KEY: key });
  await expectTheKey({}, { '.env': `JWT_PRIVATE_KEY=${key}\nPORT=1\n` });
  await expectTheKey({}, { 'keys/jwt_key': key });
});

test('a PEM with the notes that openssl puts around it is read', () =>
  expectTheKey(
    {},
    { 'keys/jwt_key': `Bag Attributes\n    localKeyID: 01\n${PUBLIC_PEM}Key Attributes: <none>\n${PEM}` },
  ));

test.each([
  ['only its first line', PEM.split('\n')[0], /cut off/],
  ['a line lost', PEM.split('\n').toSpliced(3, 1).join('\n'), /not a readable private key/],
  ['the public half', PUBLIC_PEM, /is a public key/],
  ['the public half as a JWK', JSON.stringify(publicKey.export({ format: 'jwk' })), /is a public key/],
  ['a passphrase', pemOf(privateKey, 'pkcs8', PASSPHRASE), /passphrase/],
  ['a passphrase, in PKCS#1', pemOf(privateKey, 'pkcs1', PASSPHRASE), /passphrase/],
  ['a path in its place', './keys/signing.pem', /_FILE/],
  ['a relative path in its place', 'keys/signing.pem', /_FILE/],
  ['too few bits', pemOf(rsa(1024).privateKey), /1024 bits/],
  ['another type than the algorithm needs', pemOf(EC.privateKey), /RS256 needs rsa.*JWT_ALGORITHM/],
  [
    'the public numbers of another key',
    JSON.stringify({ ...JWK, n: rsa(2048).publicKey.export({ format: 'jwk' }).n }),
    /damaged/,
  ],
])('a key with %s is refused with the cause, and not printed', async (_case, key, cause) => {
  const problems = await problemsOf({ JWT_PRIVATE_KEY: key });
  expect(problems).toEqual({ JWT_PRIVATE_KEY: expect.stringMatching(cause) });
  expect(problems.JWT_PRIVATE_KEY).not.toMatch(/[\w+/]{30}/);
});

test.each([
  ['is of another key', { pub: pemOf(rsa(2048).publicKey, 'spki'), 'keys/jwt_key': PEM }, /not the public key/],
  ['is of another type', { pub: pemOf(EC.publicKey, 'spki'), 'keys/jwt_key': PEM }, /not the public key/],
  ['is missing', { 'keys/jwt_key': PEM }, /does not exist/],
  ['has no private key', { pub: PUBLIC_PEM }, /Set JWT_PRIVATE_KEY_FILE/],
])('a public key file that %s is an error', async (_case, files, cause) => {
  expect(await problemsOf({ JWT_PUBLIC_KEY_FILE: 'pub' }, files)).toEqual({
    JWT_PUBLIC_KEY_FILE: expect.stringMatching(cause),
  });
});

test('a binary DER file is refused with the way to convert it', async () => {
  const files = { key: privateKey.export({ format: 'der', type: 'pkcs8' }) };
  expect(await problemsOf({ JWT_PRIVATE_KEY_FILE: 'key' }, files)).toEqual({
    JWT_PRIVATE_KEY_FILE: expect.stringContaining('openssl pkey'),
  });
});

describe('a pair from ssh-keygen', () => {
  const keygen = needs(findProgram('ssh-keygen'), 'ssh-keygen');

  function generate(flags, passphrase = '') {
    const key = join(tempFolder(), 'jwt_key');
    execFileSync(keygen, ['-q', ...flags.split(' '), '-N', passphrase, '-C', 'ENCRYPTED BEGIN comment', '-f', key]);
    return { JWT_PRIVATE_KEY_FILE: key, JWT_PUBLIC_KEY_FILE: `${key}.pub` };
  }

  test.each([
    ['-t rsa -b 2048', 'RS256'],
    ['-t rsa -b 2048 -m PEM', 'RS256'],
    ['-t ecdsa -b 256', 'ES256'],
    ['-t ecdsa -b 521', 'ES512'],
    ['-t ed25519', 'EdDSA'],
  ])('with %s signs tokens that its public half verifies', async (flags, JWT_ALGORITHM) => {
    const env = generate(flags);
    const { app } = await startWithProvider({ ...env, JWT_ALGORITHM });
    const { token } = await app.login();

    const x = Buffer.from(readFileSync(env.JWT_PUBLIC_KEY_FILE, 'utf8').split(' ')[1], 'base64').subarray(-32);
    // ssh-keygen does not convert an Ed25519 key, which is the last 32 bytes.
    const key =
      JWT_ALGORITHM === 'EdDSA'
        ? { key: { kty: 'OKP', crv: 'Ed25519', x: x.toString('base64url') }, format: 'jwk' }
        : execFileSync(keygen, ['-e', '-m', 'PKCS8', '-f', env.JWT_PUBLIC_KEY_FILE]);
    expect((await jwtVerify(token, createPublicKey(key))).payload.sub).toBe('ada');
  });

  test.each(['RFC4716', 'PEM'])('is matched by its public half exported as %s', async (format) => {
    const env = generate('-t rsa -b 2048');
    const pub = execFileSync(keygen, ['-e', '-m', format, '-f', env.JWT_PUBLIC_KEY_FILE]);
    expect((await configOf({ ...env, JWT_PUBLIC_KEY_FILE: 'pub' }, { pub })).jwt.key.asymmetricKeyType).toBe('rsa');
  });

  test('with a passphrase is refused with the way to remove it', async () => {
    expect(await problemsOf(generate('-t ed25519 -a 1', 'passphrase'))).toEqual({
      JWT_PRIVATE_KEY_FILE: expect.stringContaining('ssh-keygen -p'),
    });
  });
});
