import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PassmintError } from '../../src/base/errors.js';
import { parseJson } from '../../src/base/json.js';
import { defineProvider } from '../../src/providers/definition.js';
import { FIELD_NAMES } from '../../src/providers/fields.js';
import { STANDARD_MAP } from '../../src/providers/mapping/attribute-map.js';
import { identitySchema } from '../../src/providers/mapping/identity.js';
import { toIdentity, withDerived } from '../../src/providers/mapping/mapping.js';
import { PRESETS } from '../../src/providers/presets/index.js';
import { byHand, startWithMock } from './support/service.js';

const RUNS = { seed: 1, numRuns: 500 };
const CONTEXT = { presets: PRESETS, publicUrl: 'https://app.example.org/auth', dserver: false };
const FIELDS = { client_id: 'id', client_secret: 'secret', issuer: 'https://idp.example.org' };

const text = fc.oneof(
  fc.string(),
  fc.string({ unit: 'binary' }),
  fc.constantFrom('true', 'a@example.org', '\0', '\ud800'),
);
const value = fc.oneof(text, fc.jsonValue({ maxDepth: 2 }));
const KNOWN = [
  ...Object.values(STANDARD_MAP).flat(),
  ...['team', 'data', 'tid', 'oid', 'hd', 'uuid', 'avatar', 'xms_edov', '_claim_names', '__proto__', 'toString'],
];
// Keys that mean something come up often, or nearly every profile would merely lack an id.
const profile = fc
  .tuple(
    fc.option(fc.constantFrom({ sub: 'a', id: 1, tid: 't', oid: 'o', uuid: 'u' }), { nil: {} }),
    fc.dictionary(fc.oneof(fc.constantFrom(...KNOWN), text), value),
  )
  .map(([ids, rest]) => ({ ...ids, ...rest }));

async function resultOrCode(work, codes) {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof PassmintError)) throw error;
    expect(codes).toContain(error.code);
    return undefined;
  }
}

async function expectMappable(provider, layers) {
  const codes = ['missing_user_id', 'groups_unavailable', 'email_not_verified'];
  const identity = await resultOrCode(() => toIdentity(provider, withDerived(provider, layers)), codes);
  if (identity) identitySchema.parse(identity);
}

test('any JSON as a profile gives a valid identity or a coded error, with every preset', async () => {
  const fields = { ...FIELDS, site: FIELDS.issuer };
  const providers = await Promise.all(
    [undefined, ...PRESETS.keys()].map((preset) => defineProvider('p', { ...fields, preset }, 'store', CONTEXT)),
  );
  const layers = fc.array(profile, { minLength: 1, maxLength: 3 });
  await fc.assert(fc.asyncProperty(fc.constantFrom(...providers), layers, expectMappable), RUNS);
});

test('any JSON as userinfo signs in or ends at the error redirect', async () => {
  const { provider, login } = await startWithMock((mock) => ({ ...byHand(mock), attribute_map: 'data:claim_data' }));
  const property = fc.asyncProperty(fc.oneof({ arbitrary: profile, weight: 4 }, value), async (userinfo) => {
    provider.userinfo = () => JSON.stringify(userinfo);
    const { answer, token, reason } = await login();
    expect(answer.status).toBe(302);
    if (!token)
      expect(reason).toMatch(/^(missing_user_id|provider_invalid_response|groups_unavailable|account_exists)$/);
  });
  await fc.assert(property, { ...RUNS, numRuns: 60 });
});

test('any text as an attribute map gives a provider that can map, or a coded error', async () => {
  const target = fc.constantFrom(...Object.keys(STANDARD_MAP), 'uid', 'claim_x', 'claim___proto__', '__proto__');
  const pairs = fc.array(fc.tuple(fc.oneof(fc.constantFrom(...KNOWN), text), fc.oneof(target, target, text)), {
    maxLength: 3,
  });
  const map = fc.oneof(
    text,
    fc.json(),
    pairs.map((list) => list.map((pair) => pair.join(':')).join()),
  );
  const property = fc.asyncProperty(map, profile, fc.boolean(), async (attribute_map, layer, dserver) => {
    const define = () => defineProvider('p', { ...FIELDS, attribute_map }, 'store', { ...CONTEXT, dserver });
    const provider = await resultOrCode(define, ['invalid_provider']);
    if (provider) await expectMappable(provider, [layer]);
  });
  await fc.assert(property, RUNS);
});

test('any values as fields give a provider or a coded error, with every preset', async () => {
  const address = fc.oneof(fc.webUrl(), fc.domain(), fc.webPath());
  const name = fc.constantFrom(...FIELD_NAMES, ...Array(8).fill(['site', 'issuer', 'authorization_url']).flat());
  const fields = fc.dictionary(name, fc.oneof(value, address), { maxKeys: 3 });
  const property = fc.asyncProperty(fc.constantFrom(undefined, ...PRESETS.keys()), fields, async (preset, given) => {
    const input = { ...FIELDS, issuer: undefined, preset, ...given };
    await resultOrCode(() => defineProvider('p', input, 'store', CONTEXT), ['invalid_provider']);
  });
  await fc.assert(property, RUNS);
});

test('any 64-bit number is an exact id', async () => {
  const provider = await defineProvider('p', FIELDS, 'store', CONTEXT);
  const ids = fc.bigInt(0n, 2n ** 64n - 1n);
  const round = ids.map((id) => id - (id % 10_000n));
  const property = fc.property(fc.oneof(ids, round), (id) => {
    expect(toIdentity(provider, [parseJson(`{"id":${id}}`)]).user_id).toBe(String(id));
  });
  fc.assert(property, RUNS);
});
