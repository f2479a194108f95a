// Passmint checks tokens with fast-jwt, for speed, and holds it to what jose says.
import { constants, createPublicKey, sign } from 'node:crypto';
import fc from 'fast-check';
import { jwtVerify } from 'jose';
import { describe, expect, test } from 'vitest';
import { generateKey } from '../../src/base/algorithms.js';
import { kidsOf, pemOf } from '../support/keys.js';
import { startPassmint } from '../support/passmint.js';

const RUNS = { seed: 8725, numRuns: 300 };
const NOW = Math.floor(Date.now() / 1000);
const CLAIMS = { iss: 'dserver', aud: 'dserver', sub: 'ada', exp: NOW + 3600 };

const SIGNING = {
  RS256: ['sha256', {}],
  PS256: ['sha256', { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 }],
  ES256: ['sha256', { dsaEncoding: 'ieee-p1363' }],
  EdDSA: [null, {}],
};

const encode = (part) => (Buffer.isBuffer(part) ? part : Buffer.from(JSON.stringify(part))).toString('base64url');

/** The service with a key that the test holds. `make` signs anything at all with it. */
async function startBoth(alg) {
  const key = await generateKey(alg);
  const app = await startPassmint({ JWT_ALGORITHM: alg, JWT_PRIVATE_KEY: pemOf(key) });
  const [hash, options] = SIGNING[alg];
  const header = { alg, typ: 'JWT', kid: (await kidsOf(app))[0] };
  const publicKey = createPublicKey(key);
  const seal = (input) => `${input}.${sign(hash, Buffer.from(input), { key, ...options }).toString('base64url')}`;
  const expected = { algorithms: [alg], issuer: 'dserver', audience: 'dserver', requiredClaims: ['exp', 'sub'] };
  return {
    header,
    seal,
    make: (claims, head = header) => seal(`${encode(head)}.${encode(claims)}`),
    ours: (token) => app.service().checker.check(token)?.claims,
    jose: (token) =>
      jwtVerify(token, publicKey, expected).then(
        ({ payload }) => payload,
        () => undefined,
      ),
  };
}

const oddValue = fc.constantFrom(null, true, 0, -1, '', 'other', [], {}, [[]], String(NOW + 3600));
const time = fc.constantFrom(NOW - 3600, NOW - 3600.5, NOW + 3600, NOW + 3600.5, 1e300, -1e300);
const name = fc.constantFrom(
  'dserver',
  'DSERVER',
  'dserver ',
  ['dserver'],
  ['other', 'dserver'],
  [['dserver']],
  [1, 'dserver'],
);
const absent = fc.constant(undefined);

/** Most fields keep their good value, so that one odd field decides. */
const oddities = (fields) =>
  fc
    .array(fc.oneof(...Object.entries(fields).map(([field, value]) => fc.tuple(fc.constant(field), value))), {
      maxLength: 2,
    })
    .map(Object.fromEntries);

const oddClaims = oddities({
  ...Object.fromEntries(['iss', 'aud'].map((field) => [field, fc.oneof(name, oddValue, absent)])),
  ...Object.fromEntries(['exp', 'nbf', 'iat'].map((field) => [field, fc.oneof(time, oddValue, absent)])),
  sub: fc.oneof(fc.string({ unit: 'binary' }), absent),
  permissions: fc.jsonValue(),
  ['__proto__']: fc.constant({ exp: NOW + 3600 }),
});
const oddHeader = oddities({
  alg: fc.oneof(
    fc.constantFrom('none', 'HS256', 'RS512', 'rs256', ['RS256'], ['ES256'], ...Object.keys(SIGNING)),
    oddValue,
    absent,
  ),
  typ: absent,
  kid: absent,
  crit: fc.oneof(fc.constant(['exp']), oddValue),
  b64: fc.boolean(),
  cty: oddValue,
  jku: oddValue,
});

const alteration = fc.record({
  at: fc.oneof(fc.nat(2000), fc.constantFrom(0, -1, -2)),
  remove: fc.nat(2),
  insert: fc.oneof(
    fc.constantFrom('', '.', '=', ' ', '\n', '\0', '+', '/', 'Ł', 'A', 'B', '-'),
    fc.string({ unit: 'binary', maxLength: 2 }),
  ),
});
function alter(text, { at, remove, insert }) {
  const index = (at + text.length + 1) % (text.length + 1);
  return text.slice(0, index) + insert + text.slice(index + remove);
}

describe.each(Object.keys(SIGNING))('with %s', (alg) => {
  test('odd tokens get the verdict and the claims that jose gives', async () => {
    const { header, make, ours, jose } = await startBoth(alg);
    const verdicts = new Set();
    await fc.assert(
      fc.asyncProperty(oddClaims, oddHeader, async (claims, head) => {
        const token = make({ ...CLAIMS, ...claims }, { ...header, ...head });
        const theirs = await jose(token);
        verdicts.add(Boolean(theirs));
        expect(ours(token)).toEqual(theirs);
      }),
      RUNS,
    );
    expect(verdicts.size).toBe(2);
  });

  test('no altered token verifies, and text that was altered before signing does only if jose agrees', async () => {
    const { make, seal, ours, jose } = await startBoth(alg);
    const token = make({ ...CLAIMS, name: 'Łucja Example, with room for changes' });
    expect(ours(token)).toBeDefined();
    await fc.assert(
      fc.asyncProperty(alteration, async (change) => {
        const altered = alter(token, change);
        if (altered !== token) expect(ours(altered)).toBeUndefined();
        const resigned = seal(alter(token.slice(0, token.lastIndexOf('.')), change));
        if (ours(resigned)) expect(await jose(resigned)).toEqual(ours(resigned));
      }),
      RUNS,
    );
  });
});

test('it differs from jose on purpose in these ways, which docs/verifying-tokens.md lists', async () => {
  const { header, make, ours, jose } = await startBoth('ES256');
  const token = make(CLAIMS);
  const spareBit = String.fromCharCode(token.charCodeAt(token.length - 1) + 1);
  const stricter = {
    'another spelling of the signature': token.slice(0, -1) + spareBit,
    'another typ': make(CLAIMS, { ...header, typ: 'logout+jwt' }),
    'an unknown kid': make(CLAIMS, { ...header, kid: 'other' }),
    'any crit': make(CLAIMS, { ...header, crit: ['b64'], b64: true }),
    'a byte order mark': make(Buffer.from(`\ufeff${JSON.stringify(CLAIMS)}`)),
    ...Object.fromEntries(
      ['sub', 'jti', 'sid', 'username'].map((claim) => [`a number as ${claim}`, make({ ...CLAIMS, [claim]: 1 })]),
    ),
    'text as orig_iat': make({ ...CLAIMS, orig_iat: '1' }),
  };
  for (const [what, odd] of Object.entries(stricter))
    expect([what, ours(odd), Boolean(await jose(odd))]).toEqual([what, undefined, true]);

  const early = (seconds) => make({ ...CLAIMS, nbf: Date.now() / 1000 + seconds });
  expect([Boolean(ours(early(4.9))), await jose(early(4.9)), ours(early(60))]).toEqual([true, undefined, undefined]);
});
