// A stand-in identity provider, whose responses a test can bend in every way.
import { createServer } from 'node:http';
import { promisify } from 'node:util';
import { inflateRawSync } from 'node:zlib';
import { decodeJwt } from 'jose';
import { SignedXml } from 'xml-crypto';
import xmlenc from 'xml-encryption';
import { createKeyPair } from '../../src/providers/saml/service-provider.js';
import { listen } from '../support/machine.js';
import { providerEnv, startPassmint } from '../support/passmint.js';

export const IDP = 'https://idp.uni.test/saml';
export const FORMAT = {
  persistent: 'urn:oasis:names:tc:SAML:2.0:nameid-format:persistent',
  transient: 'urn:oasis:names:tc:SAML:2.0:nameid-format:transient',
  email: 'urn:oasis:names:tc:SAML:1.1:nameid-format:emailAddress',
};
export const XMLENC = 'http://www.w3.org/2001/04/xmlenc#';
export const GCM = 'http://www.w3.org/2009/xmlenc11#aes256-gcm';
export const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
export const SAML = 'xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion"';

export const KEYS = await createKeyPair(Date.now());
export const OTHER_KEYS = await createKeyPair(Date.now());

export const iso = (offset = 0) => new Date(Date.now() + offset).toISOString();
const optional = (name, value) => (value ? ` ${name}="${value}"` : '');

/** Signs the root element. */
export function sign(xml, { keys = KEYS, method, digest = `${XMLENC}sha256` } = {}) {
  const signer = new SignedXml({
    privateKey: keys.privateKey,
    publicCert: keys.certificate,
    signatureAlgorithm: method ?? 'http://www.w3.org/2001/04/xmldsig-more#rsa-sha256',
    canonicalizationAlgorithm: EXCLUSIVE,
  });
  signer.addReference({ xpath: '/*', digestAlgorithm: digest, transforms: [`${DSIG}enveloped-signature`, EXCLUSIVE] });
  signer.computeSignature(xml, { location: { reference: '/*/*[1]', action: 'after' } });
  return signer.getSignedXml();
}

export const metadataXml = ({ entityId = IDP, keys = KEYS, validUntil, scope = '<s:Scope>uni.test</s:Scope>' } = {}) =>
  `<EntityDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata" ID="_m" entityID="${entityId}"${optional('validUntil', validUntil)}>
  <IDPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
    <Extensions xmlns:s="urn:mace:shibboleth:metadata:1.0">${scope}</Extensions>
    <KeyDescriptor use="signing"><KeyInfo xmlns="${DSIG}"><X509Data>
      <X509Certificate>${keys.certificate.replace(/-----.*?-----/g, '')}</X509Certificate>
    </X509Data></KeyInfo></KeyDescriptor>
    <SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="https://idp.uni.test/sso"/>
  </IDPSSODescriptor>
</EntityDescriptor>`;

export function assertionXml(request, options = {}) {
  const { now = 0, id = '_a', issuer = IDP, nameId = 'ada-1', format = FORMAT.persistent, attributes = {} } = options;
  const { recipient = request.callback, inResponseTo = request.id, audience = request.issuer } = options;
  const { confirmedUntil = iso(now + 300_000), notBefore = iso(now), notOnOrAfter = iso(now + 300_000) } = options;
  const { sessionEnd, context = 'urn:oasis:names:tc:SAML:2.0:ac:classes:Password' } = options;
  const valuesOf = (values) => [values].flat().map((value) => `<saml:AttributeValue>${value}</saml:AttributeValue>`);
  const statement = Object.entries(attributes).map(
    ([name, values]) => `<saml:Attribute Name="${name}">${valuesOf(values).join('')}</saml:Attribute>`,
  );
  return `<saml:Assertion ${SAML} ID="${id}" Version="2.0" IssueInstant="${iso(now)}">
  <saml:Issuer>${issuer}</saml:Issuer>
  <saml:Subject>
    <saml:NameID Format="${format}">${nameId}</saml:NameID>
    <saml:SubjectConfirmation Method="urn:oasis:names:tc:SAML:2.0:cm:bearer">
      <saml:SubjectConfirmationData Recipient="${recipient}"${optional('InResponseTo', inResponseTo)}${optional('NotOnOrAfter', confirmedUntil)}/>
    </saml:SubjectConfirmation>
  </saml:Subject>
  <saml:Conditions NotBefore="${notBefore}" NotOnOrAfter="${notOnOrAfter}">
    <saml:AudienceRestriction><saml:Audience>${audience}</saml:Audience></saml:AudienceRestriction>
  </saml:Conditions>
  <saml:AuthnStatement AuthnInstant="${iso(now)}"${optional('SessionNotOnOrAfter', sessionEnd)}>
    <saml:AuthnContext><saml:AuthnContextClassRef>${context}</saml:AuthnContextClassRef></saml:AuthnContext>
  </saml:AuthnStatement>
  <saml:AttributeStatement>${statement.join('')}</saml:AttributeStatement>
</saml:Assertion>`;
}

export function responseXml(request, content, options = {}) {
  const { destination = request.callback, inResponseTo = request.id, responseIssuer = options.issuer ?? IDP } = options;
  const status = (options.status ?? ['Success']).reduceRight(
    (inner, code) => `<p:StatusCode Value="urn:oasis:names:tc:SAML:2.0:status:${code}">${inner}</p:StatusCode>`,
    '',
  );
  return `<p:Response xmlns:p="urn:oasis:names:tc:SAML:2.0:protocol" ${SAML} ID="_r" Version="2.0" IssueInstant="${iso()}"${optional('Destination', destination)}${optional('InResponseTo', inResponseTo)}>
  <saml:Issuer>${responseIssuer}</saml:Issuer><p:Status>${status}</p:Status>${content}</p:Response>`;
}

async function encrypt(xml, certificate, { cipher, keyTransport }) {
  const settings = { rsa_pub: certificate, pem: certificate, keyEncryptionAlgorithm: `${XMLENC}rsa-oaep-mgf1p` };
  const data = await promisify(xmlenc.encrypt)(xml, {
    ...settings,
    ...keyTransport,
    encryptionAlgorithm: cipher,
    disallowEncryptionWithInsecureAlgorithm: false,
    warnInsecureAlgorithm: false,
  });
  return `<saml:EncryptedAssertion>${data}</saml:EncryptedAssertion>`;
}

/** Serves `served.xml` with `served.status`, and counts the requests. */
export async function serveMetadata(xml = metadataXml()) {
  const served = { xml, status: 200, requests: 0 };
  const server = createServer((_request, response) => {
    served.requests++;
    response.writeHead(served.status).end(served.xml);
  });
  return Object.assign(served, { url: `http://127.0.0.1:${await listen(server)}/metadata` });
}

/** The steps of a login at the SAML provider `id`. */
export function samlLogins(app, id = 'uni') {
  async function certificate() {
    const [, base64] = /X509Certificate>([^<]+)/.exec((await app.send(`/saml/${id}/metadata`)).text);
    return `-----BEGIN CERTIFICATE-----\n${base64.trim()}\n-----END CERTIFICATE-----\n`;
  }

  /** Gives what Passmint asks of the identity provider, or the `reason` why it does not. */
  async function begin({ browser = app.agent(), path = `/login/${id}`, query = {} } = {}) {
    const start = await browser.send(`${app.url}${path}?${new URLSearchParams(query)}`);
    const parameters = new URL(start.location ?? app.url).searchParams;
    if (!parameters.has('SAMLRequest')) return { reason: parameters.get('reason') ?? start.body?.error };
    const xml = inflateRawSync(Buffer.from(parameters.get('SAMLRequest'), 'base64')).toString();
    const [requestId, callback, issuer] = [/ ID="(.*?)"/, /ServiceURL="(.*?)"/, /Issuer.*?>(.*?)</].map(
      (pattern) => pattern.exec(xml)[1],
    );
    return { browser, start, parameters, xml, id: requestId, callback, issuer, state: parameters.get('RelayState') };
  }

  /** `beforeSigning` changes the assertion, `afterSigning` the signed assertion, and `tamper` the finished response. */
  async function respond(request, options = {}) {
    const same = (xml) => xml;
    const { signed = 'assertion', cipher, beforeSigning = same, afterSigning = same, tamper = same } = options;
    let content = beforeSigning(assertionXml(request, options));
    if (signed === 'assertion' || signed === 'both') content = sign(content, options);
    content = afterSigning(content, request);
    if (cipher) content = await encrypt(content, options.encryptTo ?? (await certificate()), options);
    const xml = responseXml(request, content, options);
    return tamper(signed === 'response' || signed === 'both' ? sign(xml, options) : xml, request);
  }

  function outcomeOf(answer) {
    const reason = (answer.location && new URL(answer.location).searchParams.get('reason')) ?? answer.body?.error;
    const token = answer.setCookies.map((line) => line.match(/^auth_token=([^;]+)/)?.[1]).find(Boolean);
    const detail = reason && app.logs?.findLast((line) => line.detail)?.detail;
    return { answer, reason, detail, token, claims: token && decodeJwt(token) };
  }

  const formOf = ({ state }, xml) => ({ SAMLResponse: Buffer.from(xml).toString('base64'), RelayState: state });
  const post = async (request, xml, browser = request.browser) =>
    outcomeOf(await browser.send(request.callback, { form: formOf(request, xml) }));

  async function login(options = {}) {
    const request = await begin(options);
    if (request.reason) return request;
    return { ...(await post(request, await respond(request, options))), browser: request.browser };
  }
  return { begin, respond, post, login, formOf, outcomeOf, certificate };
}

/** Passmint with the SAML provider `uni`. */
export async function startWithSaml(fields = {}, settings = {}, options = undefined) {
  const source = fields.metadata_url ? {} : { metadata: metadataXml() };
  const env = { OAUTH2_PROVIDERS: 'uni', ...providerEnv('uni', { protocol: 'saml', ...source, ...fields }) };
  const app = await startPassmint({ JWT_ALGORITHM: 'ES256', OAUTH2_RATE_LIMIT: '0', ...env, ...settings }, options);
  return { app, ...samlLogins(app) };
}
