// Takes the signed assertion out of a response. The rest of the response can only lead to a refusal.
import { PassmintError } from '../../base/errors.js';
import type { IdpMetadata } from './idp-metadata.js';
import {
  attributeOf,
  descendants,
  isElement,
  NS,
  parseInPlace,
  parseXml,
  quoted,
  select,
  textOf,
  XmlProblem,
} from './xml.js';
import { decrypt, signedCopy } from './xml-security.js';

/** What the response to one login has to say. */
export interface Expected {
  idp: IdpMetadata;
  requestId: string;
  callbackUrl: string;
  /** Passmint's entity id. */
  audience: string;
  authnContext: string | undefined;
  now: number;
}

const STATUS = 'urn:oasis:names:tc:SAML:2.0:status:';
const DECLINED = ['AuthnFailed', 'RequestDenied', 'NoPassive', 'NoAuthnContext', 'UnknownPrincipal'];

export async function signedAssertion(xml: string, expected: Expected, privateKey: string): Promise<Element> {
  const certificates = expected.idp.certificates.map(String);
  const verify = (text: string, element: Element) => signedCopy(text, element, certificates, 'a key in the metadata');

  const received = parseXml(xml);
  if (!isElement(received, NS.protocol, 'Response')) throw new XmlProblem('is not a SAML 2.0 Response');
  checkStatus(received);
  if (assertionsIn(received).length !== 1) throw new XmlProblem('must hold exactly one assertion');
  const signedResponse = await verify(xml, received);
  const response = signedResponse ?? received;
  checkEnvelope(response, expected, Boolean(signedResponse));

  const [encrypted] = select(response, NS.assertion, 'EncryptedAssertion');
  // A signed response lends the assertion only the namespace declarations that its signature covers.
  const decrypted = encrypted && parseInPlace(await decrypt(encrypted, privateKey, Boolean(signedResponse)), encrypted);
  const assertion = decrypted?.element ?? select(response, NS.assertion, 'Assertion')[0];
  if (!assertion || !isElement(assertion, NS.assertion, 'Assertion') || assertionsIn(assertion).length > 0)
    throw new XmlProblem('must hold exactly one assertion');
  const signed = signedResponse ? assertion : await verify(decrypted?.xml ?? xml, assertion);
  if (!signed) throw new XmlProblem('is not signed, and neither is its assertion');
  return signed;
}

const assertionsIn = (parent: Element) => [
  ...descendants(parent, 'Assertion'),
  ...descendants(parent, 'EncryptedAssertion'),
];

/** A failure needs no signature, since it signs nobody in. */
function checkStatus(response: Element): void {
  const [status] = select(response, NS.protocol, 'Status');
  if (!status) throw new XmlProblem('has no status');
  const values = descendants(status, 'StatusCode').map((code) => attributeOf(code, 'Value') ?? '');
  if (values[0] === `${STATUS}Success`) return;
  const codes = values.map((value) => value.replace(STATUS, ''));
  const said = [...codes, textOf(select(status, NS.protocol, 'StatusMessage')[0])].filter(Boolean).join(': ');
  throw new PassmintError(codes.some((code) => DECLINED.includes(code)) ? 'access_denied' : 'provider_error', {
    detail: `The provider said ${quoted(said)}.`,
  });
}

/** SAML Bindings, section 3.5.5.2, requires a Destination only of a signed response. */
function checkEnvelope(response: Element, { idp, requestId, callbackUrl }: Expected, isSigned: boolean): void {
  checkRequestId(response, requestId);
  if (isSigned || response.hasAttribute('Destination'))
    checkValue('Destination', attributeOf(response, 'Destination'), callbackUrl);
  for (const issuer of select(response, NS.assertion, 'Issuer'))
    checkValue('Issuer', textOf(issuer).trim(), idp.entityId);
}

export function checkRequestId(element: Element | undefined, requestId: string): void {
  const named = attributeOf(element, 'InResponseTo');
  if (!named) throw new XmlProblem('is unsolicited: it has no InResponseTo. Logins must start at Passmint');
  if (named !== requestId) throw new XmlProblem('has the InResponseTo of another login');
}

export function checkValue(name: string, actual: string | undefined, expected: string): void {
  if (actual !== expected)
    throw new XmlProblem(`gives ${quoted(actual)} as its ${name}, but "${expected}" is required`);
}
