// Seeded changes to valid responses. Each is refused, or gives exactly what the identity provider signed.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PassmintError } from '../../src/base/errors.js';
import { attributesOf, checkAssertion } from '../../src/providers/saml/assertion.js';
import { parseMetadata } from '../../src/providers/saml/idp-metadata.js';
import { signedAssertion } from '../../src/providers/saml/response.js';
import { XmlProblem } from '../../src/providers/saml/xml.js';
import { assertionXml, DSIG, FORMAT, GCM, metadataXml, OTHER_KEYS, SAML, samlLogins, XMLENC } from './idp.js';

const numRuns = Number(process.env.FUZZ_RUNS ?? 100);

const REQUEST = { id: '_request', callback: 'https://sp.test/callback', issuer: 'https://sp.test' };
const USER = { nameId: 'ada-1.guest', attributes: { isMemberOf: ['ops-readers', 'a &amp; b'], sn: 'L\ufffdvelace' } };
const IDENTITY = {
  name_id: 'ada-1.guest',
  name_id_format: FORMAT.persistent,
  isMemberOf: ['ops-readers', 'a & b'],
  sn: ['L\ufffdvelace'],
};

const CONTENT = [
  ...['<!---->', '<!--<a>-->', '<?a b?>', '<![CDATA[]]>', '<![CDATA[x]]>', '<a/>', '&#0;', '&lt;', '&a;', ' '],
  '<saml:NameID>admin</saml:NameID>',
  `<Reference xmlns="${DSIG}" URI="#_r"/>`,
  `<EncryptionMethod Algorithm="${XMLENC}aes256-cbc"/>`,
  assertionXml(REQUEST, { nameId: 'admin' }),
];
const ATTRIBUTES = ['ID="_a"', 'id="_r"', 'x:ID="_a"', 'xmlns=""', 'xmlns:saml="urn:x"', 'xmlns:x="urn:x"', SAML];
const SPACES = ['\0', '\t', '\r', '\f', '\x80', '\x85', '\u00a0', '\u2028', '\ufeff'];
const WRAPPERS = [
  ['<!--', '-->'],
  ['<?a ', '?>'],
  ['<![CDATA[', ']]>'],
  ['<p:Extensions>', '</p:Extensions>'],
];

const pick = (list, index) => list[index % list.length];
const ELEMENT = /(?=(<([\w:]+)[^>]*\/>|<([\w:]+)[ >].*?<\/\3>))/gs;
const VALUE = /(?=(ada-1|\.guest|-readers|\ufffd))/g;

/** Each has the places where it applies, and what it puts there. The places do not depend on keys or ciphertexts. */
const MUTATIONS = {
  addContent: [/(>)/g, (end, choice) => end + pick(CONTENT, choice)],
  addAttribute: [/(<[\w:]+)/g, (start, choice) => `${start} ${pick(ATTRIBUTES, choice)}`],
  addSpace: [/(<\/?[\w:]+)/g, (start, choice) => start + pick(SPACES, choice)],
  dropAttribute: [/( [\w:]+="[^"]*")/g, () => ''],
  dropElement: [ELEMENT, () => ''],
  repeatElement: [ELEMENT, (element) => element.replace('ada-1', 'admin') + element],
  wrapElement: [ELEMENT, (element, choice) => pick(WRAPPERS, choice).join(element)],
  splitValue: [VALUE, (text, choice) => pick(CONTENT, choice) + text],
  wrapValue: [VALUE, (text, choice) => pick(WRAPPERS, choice).join(text)],
  escapeValue: [VALUE, (text, choice) => `&#${pick([text.charCodeAt(0), 0xd800], choice)};${text.slice(1)}`],
};

function mutate(xml, [name, place, choice]) {
  const [pattern, change] = MUTATIONS[name];
  const { index, 1: found } = pick([...xml.matchAll(pattern)], place) ?? {};
  return found ? xml.slice(0, index) + change(found, choice) + xml.slice(index + found.length) : xml;
}

async function identityIn(xml, idp) {
  const { id: requestId, callback: callbackUrl, issuer: audience } = REQUEST;
  const expected = { idp, requestId, callbackUrl, audience, now: Date.now() };
  try {
    const assertion = await signedAssertion(xml, expected, OTHER_KEYS.privateKey);
    checkAssertion(assertion, expected);
    return attributesOf(assertion);
  } catch (error) {
    if (error instanceof XmlProblem || error instanceof PassmintError) return undefined;
    throw error;
  }
}

// Anyone can encrypt to Passmint, so a signed assertion is also changed before it is encrypted.
test.for([
  ['a signed assertion', 'tamper', {}],
  ['a signed response', 'tamper', { signed: 'response' }],
  ['a signed response with CBC', 'tamper', { signed: 'response', cipher: `${XMLENC}aes256-cbc` }],
  ['an encrypted assertion', 'tamper', { cipher: GCM }],
  ['the plaintext of an encrypted assertion', 'afterSigning', { cipher: GCM }],
])('a change to %s is refused or leaves the identity as it was', async ([, step, kind]) => {
  const idp = await parseMetadata(metadataXml());
  const options = { ...USER, ...kind, encryptTo: OTHER_KEYS.certificate };
  const respond = (more) => samlLogins().respond(REQUEST, { ...options, ...more });
  const original = await respond();
  expect(await identityIn(original, idp)).toEqual(IDENTITY);

  const outcomes = new Set();
  const mutation = fc.tuple(fc.constantFrom(...Object.keys(MUTATIONS)), fc.nat(), fc.nat());
  const holds = fc.asyncProperty(fc.array(mutation, { minLength: 1, maxLength: 2 }), async (mutations) => {
    const change = (xml) => mutations.reduce(mutate, xml) || ' ';
    const identity = await identityIn(step === 'tamper' ? change(original) : await respond({ [step]: change }), idp);
    if (identity) expect(identity).toEqual(IDENTITY);
    outcomes.add(identity ? 'accepted' : 'refused');
  });
  await fc.assert(holds, { seed: 19, numRuns, unbiased: true });
  expect(outcomes).toEqual(new Set(['accepted', 'refused']));
});
