import { createSign } from 'node:crypto';
import { expect, test } from 'vitest';
import { MINUTE } from '../../src/base/time.js';
import { call } from '../support/agent.js';
import { onBothDatabases } from '../support/databases.js';
import { freePort } from '../support/machine.js';
import { startPassmint } from '../support/passmint.js';
import {
  assertionXml,
  DSIG,
  GCM,
  iso,
  KEYS,
  OTHER_KEYS,
  responseXml,
  SAML,
  sign,
  startWithSaml,
  XMLENC,
} from './idp.js';

const forged = (request, id = '_forged') => assertionXml(request, { id, nameId: 'admin' });
const inStatus = (xml) => (response) => response.replace('</p:Status>', `${xml}</p:Status>`);

/** The parser reads `space` as the end of the name, and its serializer writes a script's text out as markup. */
const inScript = (space) => (xml) =>
  xml.replace(/(?<=<saml:EncryptedAssertion>).*(?=<\/saml:EncryptedAssertion>)/s, (data) => {
    const script = `<script${space} xmlns="urn:x">${data.replaceAll('<', '&lt;')}</script${space}>`;
    return `<p xmlns="http://www.w3.org/1999/xhtml">${script}</p>`;
  });

/** Signs again with SHA-1, which only an attribute that the library takes for `Algorithm` admits to. */
const withSha1In = (attribute) => (xml) => {
  const canonical = /<SignedInfo>.*<\/SignedInfo>/s
    .exec(xml)[0]
    .replace('>', ` xmlns="${DSIG}">`)
    .replaceAll(/<(\w+)([^>]*)\/>/g, '<$1$2></$1>');
  const [method] = /<SignatureMethod .*?>/.exec(xml);
  return xml
    .replace(/(?<=<SignatureValue>)[^<]+/, createSign('sha1').update(canonical).sign(KEYS.privateKey, 'base64'))
    .replace('<SignedInfo>', `${method.replace(' ', ` ${attribute}="${DSIG}rsa-sha1" `)}$&`);
};
const FOREIGN_TRANSFORM = '<Transform xmlns="urn:x" Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>';

const REFUSALS = {
  'no signature': [{ signed: 'nothing' }, /is not signed/],
  'an encrypted assertion with no signature': [{ signed: 'nothing', cipher: GCM }, /is not signed/],
  'an assertion signed by another key': [{ keys: OTHER_KEYS }, /not signed by a key in the metadata/],
  'a response signed by another key': [{ keys: OTHER_KEYS, signed: 'response' }, /not signed by a key in the metadata/],
  'a changed assertion': [{ tamper: (xml) => xml.replace('ada-1', 'admin') }, /was changed/],
  'a changed response': [{ signed: 'both', tamper: (xml) => xml.replace('ID="_r"', '$& Consent="x"') }, /was changed/],
  'a SHA-1 signature': [{ method: `${DSIG}rsa-sha1` }, /rsa-sha1.*SHA-256/],
  'a SHA-1 digest': [{ digest: `${DSIG}sha1`, signed: 'response' }, /#sha1.*SHA-256/],
  'SHA-1 named in lower case': [{ tamper: withSha1In('algorithm') }, /rsa-sha1/],
  'SHA-1 named with a prefix': [{ tamper: withSha1In('x:Algorithm') }, /rsa-sha1/],
  'a third transform in another namespace': [
    { tamper: (xml) => xml.replace('</Transforms>', `${FOREIGN_TRANSFORM}$&`) },
    /more than 2 transforms/,
  ],
  'half a surrogate pair, which has the digest of U+FFFD': [
    { attributes: { sn: '\ufffd' }, tamper: (xml) => xml.replace('\ufffd', '&#xD800;') },
    /not well-formed/,
  ],
  'SHA-1 inside an encrypted assertion': [{ method: `${DSIG}rsa-sha1`, cipher: GCM }, /rsa-sha1/],
  'a second assertion before the signed one': [
    { afterSigning: (xml, request) => forged(request) + xml },
    /exactly one/,
  ],
  'a second assertion after the signed one': [{ afterSigning: (xml, request) => xml + forged(request) }, /exactly one/],
  'two assertions in a signed response': [
    { signed: 'response', afterSigning: (xml, request) => xml + forged(request) },
    /exactly one/,
  ],
  'the signed assertion wrapped in a forged one': [
    { afterSigning: (xml, request) => forged(request, '_a').replace('<saml:Subject>', `${xml}$&`) },
    /exactly one/,
  ],
  'the same wrapping, encrypted': [
    { cipher: GCM, afterSigning: (xml, request) => forged(request).replace('<saml:Subject>', `${xml}$&`) },
    /exactly one/,
  ],
  'a signed failure wrapped in a forged success': [
    {
      tamper(_xml, request) {
        const failure = sign(responseXml(request, '', { status: ['Responder'] }));
        const [signature] = /<Signature.*<\/Signature>/s.exec(failure);
        const original = `<p:Extensions>${failure.replace(signature, '')}</p:Extensions>`;
        return responseXml(request, signature + original + forged(request)).replace('ID="_r"', 'ID="_outer"');
      },
    },
    /was changed/,
  ],
  'no assertion': [{ signed: 'response', beforeSigning: () => '' }, /exactly one/],
  'another issuer of the response': [{ responseIssuer: 'https://other.test' }, /other.test" as its Issuer/],
  'another issuer of the assertion': [
    { beforeSigning: (xml) => xml.replace('idp.uni.test', 'other.test') },
    /as its Issuer/,
  ],
  'another audience': [{ audience: 'https://other.test' }, /as its Audience/],
  'no audience': [{ beforeSigning: (xml) => xml.replace(/<saml:AudienceRestriction.*/, '') }, /no AudienceRestriction/],
  'another recipient': [{ recipient: 'https://other.test/acs' }, /as its Recipient/],
  'another destination': [{ destination: 'https://other.test/acs' }, /as its Destination/],
  'a signed response with no destination': [{ destination: null, signed: 'response' }, /none as its Destination/],
  'expired conditions': [{ notOnOrAfter: iso(-2 * MINUTE) }, /expired at/],
  'an expired confirmation': [{ confirmedUntil: iso(-2 * MINUTE) }, /expired at/],
  'a confirmation that never expires': [{ confirmedUntil: null }, /no NotOnOrAfter/],
  'a time that is none': [{ notOnOrAfter: 'tomorrow' }, /not a time/],
  'conditions that start later': [{ notBefore: iso(20 * MINUTE) }, /not valid before/],
  'a session that is over': [{ sessionEnd: iso(-1000) }, /SessionNotOnOrAfter/],
  'an unknown condition': [
    { beforeSigning: (xml) => xml.replace('</saml:Conditions>', '<saml:Condition/>$&') },
    /cannot check/,
  ],
  'a confirmation that is not bearer': [
    { beforeSigning: (xml) => xml.replace('bearer', 'holder-of-key') },
    /no bearer/,
  ],
  'no statement of a sign-in': [
    { beforeSigning: (xml) => xml.replace(/<saml:AuthnStatement.*AuthnStatement>/s, '') },
    /no AuthnStatement/,
  ],
  'an unsolicited response': [{ inResponseTo: null, signed: 'both' }, /unsolicited/],
  'an unsolicited assertion in a response that was made to fit': [
    { beforeSigning: (xml) => xml.replace(/InResponseTo=".*?"/, '') },
    /unsolicited/,
  ],
  "another login's response": [{ inResponseTo: '_other' }, /another login/],
  "another login's assertion in a response that was made to fit": [
    { beforeSigning: (xml) => xml.replace(/InResponseTo=".*?"/, 'InResponseTo="_other"') },
    /another login/,
  ],
  'a DTD': [{ tamper: (xml) => `<!DOCTYPE r [<!ENTITY a "b">]>${xml}` }, /DTD/],
  'a DTD inside an encrypted assertion': [{ cipher: GCM, afterSigning: (xml) => `<!DOCTYPE r>${xml}` }, /DTD/],
  'RSA 1.5': [{ cipher: GCM, tamper: (xml) => xml.replace('rsa-oaep-mgf1p', 'rsa-1_5') }, /rsa-1_5.*RSA-OAEP/],
  '3DES': [{ cipher: `${XMLENC}tripledes-cbc`, signed: 'both' }, /tripledes-cbc.*AES-GCM/],
  'CBC outside a signed response': [{ cipher: `${XMLENC}aes128-cbc` }, /AES-CBC but not signed/],
  'CBC hidden in a script': [{ cipher: `${XMLENC}aes128-cbc`, tamper: inScript('') }, /holds HTML/],
  'the same with U+0001 in the tag': [{ cipher: `${XMLENC}aes128-cbc`, tamper: inScript('\x01') }, /not well-formed/],
  'the same with U+0085 in the tag': [{ cipher: `${XMLENC}aes128-cbc`, tamper: inScript('\x85') }, /not well-formed/],
  'an encrypted assertion whose namespace is declared outside the signed bytes': [
    {
      signed: 'response',
      cipher: GCM,
      beforeSigning: (xml) => xml.replace(` ${SAML}`, '').replaceAll(/(<\/?)saml:/g, '$1late:'),
      tamper: (xml) => xml.replace('<p:Response', `$& ${SAML.replace(':saml', ':late')}`),
    },
    /exactly one assertion/,
  ],
  'encryption to another key': [{ cipher: GCM, encryptTo: OTHER_KEYS.certificate }, /cannot be decrypted/],
  'deep nesting': [{ tamper: inStatus(`${'<a>'.repeat(9000)}${'</a>'.repeat(9000)}`) }, /32 levels/],
  'deep nesting inside an encrypted assertion': [{ cipher: GCM, afterSigning: () => '<a>'.repeat(9000) }, /32 levels/],
  'nesting hidden by wrong end tags': [{ tamper: inStatus('<a></b>'.repeat(9000)) }, /not well-formed/],
  'nesting hidden by end tags that the parser skips': [
    { tamper: (xml) => xml.replace('</p:Response>', `${'<a></a\u00a0>'.repeat(40)}$&`) },
    /not well-formed/,
  ],
  'a long namespace': [{ tamper: inStatus(`<a xmlns:n="${'n'.repeat(300)}"/>`) }, /more than 256 characters/],
  'too many elements': [{ tamper: inStatus('<a/>'.repeat(30_000)) }, /more than 10,000/],
  'too many elements around a ciphertext': [
    { cipher: GCM, tamper: (xml) => xml.replace('<saml:EncryptedAssertion>', `$&${'<KeyInfo/>'.repeat(9000)}`) },
    /more than 100 elements/,
  ],
  'a change under thousands of attributes': [
    { tamper: (xml) => xml.replace('<saml:Subject>', `${'<a b="" c="" d="" e="" f=""/>'.repeat(100)}$&`) },
    /was changed/,
  ],
  'text that is not XML': [{ tamper: () => 'hello' }, /not well-formed/],
  'XML that is not a response': [{ tamper: () => '<a/>' }, /not a SAML 2.0 Response/],
};

test('a response that is forged, weak, misdirected, stale or oversized is refused, with the reason in the log', async () => {
  const { app, login } = await startWithSaml();
  for (const [name, [options, detail]] of Object.entries(REFUSALS)) {
    const expected = { reason: 'provider_invalid_response', token: undefined, detail: expect.stringMatching(detail) };
    const { answer: _answer, browser: _browser, claims: _claims, ...outcome } = await login(options);
    expect.soft(outcome, name).toEqual(expected);
  }
  expect((await app.admin('GET', '/users')).body.items).toEqual([]);
  expect((await login({ tamper: inStatus(' '.repeat(300_000)) })).reason).toBe('body_too_large');
  expect((await login()).claims.provider_user_id).toBe('ada-1');
});

test('a comment that is put into a signed NameID cuts nothing off', async () => {
  const { login } = await startWithSaml();
  for (const signed of ['assertion', 'response']) {
    const tamper = (xml) => xml.replace('ada-1', 'ada-1<!-- -->');
    expect((await login({ signed, nameId: 'ada-1.evil', tamper })).claims.provider_user_id).toBe('ada-1.evil');
  }
});

test('a response works once, in the browser that asked for it, and never from a URL', async () => {
  const { app, begin, respond, post, formOf, outcomeOf } = await startWithSaml();
  const [request, other] = [await begin(), await begin()];
  const xml = await respond(request);
  expect((await post(request, xml, other.browser)).reason).toBe('browser_mismatch');
  expect((await post({ ...request, state: '' }, xml)).reason).toBe('invalid_state');
  expect((await post(request, xml)).token).toBeDefined();
  expect((await post(request, xml, other.browser)).reason).toBe('state_replayed');
  expect((await post(other, xml)).detail).toMatch(/another login/);

  const third = await begin();
  const query = new URLSearchParams(formOf(third, await respond(third)));
  expect(outcomeOf(await third.browser.send(`${third.callback}?${query}`)).detail).toMatch(/must be posted/);
  expect(await app.events('login.succeeded')).toHaveLength(1);
});

onBothDatabases('two replicas', (database) => {
  test('that are sent one response at the same moment open one session, and log none of it', async () => {
    const { app, begin, respond, formOf, outcomeOf } = await startWithSaml({}, {}, { database });
    const replicas = [app, await startPassmint({ ...app.env(), PORT: String(await freePort()) })];
    const request = await begin();
    const form = formOf(request, await respond(request, { cipher: GCM }));
    const headers = { cookie: request.browser.jar.getCookieStringSync(request.callback) };
    const responses = await Promise.all(replicas.map((replica) => replica.send('/callback/uni', { form, headers })));

    expect(responses.filter((response) => outcomeOf(response).token)).toHaveLength(1);
    expect(await app.events('login.succeeded')).toHaveLength(1);
    expect(JSON.stringify(replicas.map(({ logs }) => logs))).not.toContain(form.SAMLResponse.slice(0, 40));
  });
});

test('a response that comes without cookies waits in the store, for the browser that both began and posted it', async () => {
  const { app, begin, respond, formOf, outcomeOf } = await startWithSaml();
  async function postFromAnotherSite(request) {
    const form = formOf(request, await respond(request));
    const { status, location } = await call(request.callback, { form, headers: { 'sec-fetch-site': 'cross-site' } });
    expect(status).toBe(303);
    expect(location).toMatch(/\/callback\/uni\?RelayState=[\w-]*(&ticket=[\w-]{43})?$/);
    return location;
  }
  const visit = async (browser, url) => outcomeOf(await browser.send(url));

  const own = await begin();
  const url = await postFromAnotherSite(own);
  expect((await visit(own.browser, url)).claims.provider_user_id).toBe('ada-1');
  expect((await visit(app.agent(), await postFromAnotherSite(own))).reason).toBe('state_replayed');

  // Someone begins a login and lures another person to the identity provider with it.
  const lure = await begin();
  await postFromAnotherSite(lure);
  const guessed = `${lure.callback}?RelayState=${lure.state}&ticket=${'a'.repeat(43)}`;
  expect((await visit(lure.browser, guessed)).reason).toBe('provider_invalid_response');
  const second = await begin();
  const leaked = await postFromAnotherSite(second);
  expect((await visit(app.agent(), leaked)).reason).toBe('cookie_missing');
  expect((await visit(second.browser, leaked)).reason).toBe('provider_invalid_response');
});

test("the provider's own refusal is told from its failure", async () => {
  const { login } = await startWithSaml();
  const failing = (...status) => login({ status, signed: 'nothing', beforeSigning: () => '' });
  expect((await failing('Responder', 'AuthnFailed')).reason).toBe('access_denied');
  expect(await failing('Requester', 'InvalidNameIDPolicy')).toMatchObject({
    reason: 'provider_error',
    detail: expect.stringContaining('InvalidNameIDPolicy'),
  });
  expect((await login({ status: ['Responder'] })).reason).toBe('provider_error');
});

test('an expired login that forward auth began ends on the built-in page, which leads back to the app', async () => {
  const { app, begin, respond, post } = await startWithSaml();
  const request = await begin({ query: { next: '/reports', via: 'proxy' } });
  app.advance(11 * MINUTE);
  const url = new URL((await post(request, await respond(request))).answer.location);

  expect(url.origin + url.pathname).toBe(`${app.url}/error`);
  expect(Object.fromEntries(url.searchParams)).toEqual({
    reason: 'state_expired',
    next: `${url.origin}/reports`,
    via: 'proxy',
  });
});
