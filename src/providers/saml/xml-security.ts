// Which signatures and ciphers count. node-saml checks signatures. Its own response check is not used, because that
// decrypts before the cipher can be judged, and does not say which algorithm signed or whether the response was signed.
// xml-encryption decrypts, in a later version than node-saml's, which lacks the RSA-OAEP of XML Encryption 1.1.
import { X509Certificate } from 'node:crypto';
import { promisify } from 'node:util';
import xmlenc from 'xml-encryption';
import { verifiedXml } from './verifier.js';
import { attributeOf, descendants, NS, parseXml, quoted, select, XmlProblem } from './xml.js';

const STRONG_HASHES = [
  'http://www.w3.org/2001/04/xmldsig-more#rsa-sha256',
  'http://www.w3.org/2001/04/xmldsig-more#rsa-sha512',
  'http://www.w3.org/2007/05/xmldsig-more#sha256-rsa-MGF1',
  'http://www.w3.org/2001/04/xmlenc#sha256',
  'http://www.w3.org/2001/04/xmlenc#sha512',
];
const STRONG_CIPHERS = [
  'http://www.w3.org/2001/04/xmlenc#rsa-oaep-mgf1p',
  'http://www.w3.org/2009/xmlenc11#rsa-oaep',
  'http://www.w3.org/2009/xmlenc11#aes128-gcm',
  'http://www.w3.org/2009/xmlenc11#aes256-gcm',
];
const CBC_CIPHERS = ['http://www.w3.org/2001/04/xmlenc#aes128-cbc', 'http://www.w3.org/2001/04/xmlenc#aes256-cbc'];
/** About 15 are usual. The library's search for them holds up all other requests, and anyone can post a response. */
const MAX_ENCRYPTION_ELEMENTS = 100;

/** The signature library also reads the attribute in another case or with a prefix, so all of those count. */
const algorithmsIn = (element: Element, ...names: string[]) =>
  names
    .flatMap((name) => descendants(element, name))
    .flatMap((method) => {
      const named = Array.from(method.attributes).filter(({ localName }) => localName.toLowerCase() === 'algorithm');
      return [attributeOf(method, 'Algorithm') ?? '', ...named.map(({ value }) => value)];
    });

/** Reads PEM, also when it was squeezed onto one line, or the bare base64 that metadata holds. */
export function parseCertificate(text: string): X509Certificate | undefined {
  const base64 = /-----BEGIN CERTIFICATE-----([^-]*)/.exec(text)?.[1] ?? text;
  try {
    return new X509Certificate(Buffer.from(base64.replace(/\\+[nr]/g, ''), 'base64'));
  } catch {
    return undefined;
  }
}

export const hasStrongKey = ({ publicKey }: X509Certificate): boolean =>
  publicKey.asymmetricKeyType === 'rsa' && (publicKey.asymmetricKeyDetails?.modulusLength ?? 0) >= 2048;

/**
 * An element of `xml`, parsed anew from exactly the bytes that its signature covers, or nothing if it has no signature.
 * `signer` names the certificates in the error for a signature that none of them made.
 */
export async function signedCopy(
  xml: string,
  element: Element,
  certificates: string[],
  signer: string,
): Promise<Element | undefined> {
  const [signature] = select(element, NS.signature, 'Signature');
  if (!signature) return undefined;
  const weak = algorithmsIn(signature, 'SignatureMethod', 'DigestMethod').find((name) => !STRONG_HASHES.includes(name));
  if (weak !== undefined)
    throw new XmlProblem(`is signed with ${quoted(weak)}. Have it signed with RSA and SHA-256 or SHA-512`);
  // node-saml has this limit too, but counts in one namespace, while transforms in any namespace are run.
  if (descendants(signature, 'Transform').length > 2)
    throw new XmlProblem('has a signature with more than 2 transforms');
  // The library would digest the document once for each reference.
  const signed = descendants(signature, 'Reference').length === 1 && (await verifiedXml(xml, element, certificates));
  if (!signed) throw new XmlProblem(`was changed after it was signed, or was not signed by ${signer}`);
  return parseXml(signed);
}

/** CBC reveals the plaintext to whoever can have altered copies decrypted, so it needs a signature around it. */
export async function decrypt(encrypted: Element, privateKey: string, isSigned: boolean): Promise<string> {
  if (descendants(encrypted, '*').length > MAX_ENCRYPTION_ELEMENTS)
    throw new XmlProblem('has an EncryptedAssertion with more than 100 elements');
  for (const cipher of algorithmsIn(encrypted, 'EncryptionMethod')) {
    if (!CBC_CIPHERS.includes(cipher) && !STRONG_CIPHERS.includes(cipher))
      throw new XmlProblem(`is encrypted with ${quoted(cipher)}. Have it encrypted with RSA-OAEP and AES-GCM`);
    if (CBC_CIPHERS.includes(cipher) && !isSigned)
      throw new XmlProblem('is encrypted with AES-CBC but not signed as a whole. Have it signed, or use AES-GCM');
  }
  // The library would refuse all CBC, and the ciphers have been judged above.
  const options = { key: privateKey, disallowDecryptionWithInsecureAlgorithm: false, warnInsecureAlgorithm: false };
  // It also takes an element, which its types omit. Text would be parsed again, and might then name other ciphers.
  return promisify(xmlenc.decrypt)(encrypted as unknown as string, options).catch(() => {
    throw new XmlProblem("cannot be decrypted. Give the identity provider Passmint's current metadata");
  });
}
