// Reads XML that came from outside. Its size and shape are checked before a parser sees it.
import { DOMParser, XMLSerializer } from '@xmldom/xmldom';

export const NS = {
  assertion: 'urn:oasis:names:tc:SAML:2.0:assertion',
  protocol: 'urn:oasis:names:tc:SAML:2.0:protocol',
  metadata: 'urn:oasis:names:tc:SAML:2.0:metadata',
  signature: 'http://www.w3.org/2000/09/xmldsig#',
  shibboleth: 'urn:mace:shibboleth:metadata:1.0',
} as const;

/** What is wrong with a document, worded to follow its name: "The response" + "has a DTD". */
export class XmlProblem extends Error {}

const MAX_BYTES = 1024 * 1024;
const MAX_DEPTH = 32;
const MAX_NODES = 10_000;
/** A signature check copies the declaration into every element that uses it. */
const MAX_DECLARATION = 256;

/** With no control characters. The parser reads some as spaces, and would see another name than was checked here. */
const NAME = String.raw`[^\s\x00-\x1f\x7f-\x9f<>!?/"'=]+`;
/** Only XML's own. The parser skips an end tag with any other space in it, and leaves the element open. */
const SPACE = String.raw`[ \t\r\n]`;
const ATTRIBUTE = `${SPACE}+${NAME}${SPACE}*=${SPACE}*(?:"[^"<]*"|'[^'<]*')`;
const TOKEN = [
  '[^<]+',
  String.raw`<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?\w.*?\?>`,
  `</(?<closed>${NAME})${SPACE}*>`,
  `<(?<opened>${NAME})(?<attributes>(?:${ATTRIBUTE}){0,64})${SPACE}*(?<empty>/)?>`,
].join('|');

const malformed = () => new XmlProblem('is not well-formed XML');

/** One pass over the text, which stops at the first limit that is passed. */
function checkShape(xml: string): void {
  if (Buffer.byteLength(xml) > MAX_BYTES) throw new XmlProblem('is over the limit of 1 MiB');
  if (/^\s*<(!DOCTYPE )?html\b/i.test(xml)) throw new XmlProblem('is a web page, and not SAML');
  if (/<!(DOCTYPE|ENTITY)/i.test(xml)) throw new XmlProblem('has a DTD, which is not allowed');
  // Half a surrogate pair has the same digest as U+FFFD, so it could replace that in signed text.
  if (/\p{Surrogate}/u.test(xml)) throw malformed();
  const tokens = new RegExp(TOKEN, 'sy');
  const attribute = new RegExp(ATTRIBUTE, 'g');
  const open: string[] = [];
  let nodes = 0;
  while (tokens.lastIndex < xml.length) {
    const token = tokens.exec(xml);
    if (!token) throw malformed();
    const { opened, attributes, empty, closed } = token.groups ?? {};
    // The parser reads these two by the rules of HTML, and would then see other tags than were counted here.
    if (opened && /^(script|textarea)$/i.test(opened)) throw new XmlProblem('holds HTML');
    if (closed && open.pop() !== closed) throw malformed();
    if (opened && !empty && open.push(opened) > MAX_DEPTH) throw new XmlProblem('is nested more than 32 levels deep');
    const written = attributes?.match(attribute)?.map((text) => text.trimStart()) ?? [];
    if (written.some((text) => text.startsWith('xmlns') && text.length > MAX_DECLARATION))
      throw new XmlProblem('has a namespace declaration of more than 256 characters');
    if (!closed && token[0].startsWith('<')) nodes += 1 + written.length;
    if (nodes > MAX_NODES) throw new XmlProblem('has more than 10,000 elements and attributes');
  }
  if (open.length > 0) throw malformed();
}

/** Gives the root element. */
export function parseXml(xml: string): Element {
  checkShape(xml);
  const errorHandler = () => {
    throw malformed();
  };
  try {
    const root = new DOMParser({ errorHandler }).parseFromString(xml, 'text/xml').documentElement;
    if (root) return root;
  } catch {
    // The parser's own messages quote the document.
  }
  throw malformed();
}

/**
 * Parses text that stands in the place of a child of `parent`, and may use the namespaces that are declared there
 * (XML Encryption 1.1, section 4.5.1). `xml` is the whole document that `element` is then part of.
 */
export function parseInPlace(text: string, parent: Element): { xml: string; element: Element } {
  const alone = parseXml(text);
  // More declarations than it needs could break a signature that was made without them.
  if (declaresItsNamespaces(alone)) return { xml: text, element: alone };
  const xml = `<context${declarationsAt(parent)}>${text}</context>`;
  const [element, ...others] = childElements(parseXml(xml));
  if (!element || others.length > 0) throw malformed();
  return { xml, element };
}

const declaresItsNamespaces = (root: Element): boolean =>
  Boolean(root.namespaceURI) &&
  [root, ...descendants(root, '*')]
    .flatMap((element) => [element, ...Array.from(element.attributes)])
    .every(({ prefix, namespaceURI }) => !prefix || namespaceURI);

function declarationsAt(element: Element): string {
  const nearest = new Map<string, Attr>();
  for (let node: Node | null = element; node && node.nodeType === node.ELEMENT_NODE; node = node.parentNode)
    for (const attribute of Array.from((node as Element).attributes))
      if (/^xmlns(:|$)/.test(attribute.name) && !nearest.has(attribute.name)) nearest.set(attribute.name, attribute);
  return [...nearest.values()].map((attribute) => new XMLSerializer().serializeToString(attribute)).join('');
}

export const isElement = (element: Element, namespace: string, name: string): boolean =>
  element.localName === name && element.namespaceURI === namespace;

export const childElements = (parent: Element | undefined): Element[] =>
  Array.from(parent?.childNodes ?? []).filter((node): node is Element => node.nodeType === node.ELEMENT_NODE);

/** The elements at a path of child names, all in one namespace. */
export const select = (parent: Element | undefined, namespace: string, ...path: string[]): Element[] =>
  path.reduce(
    (found, name) => found.flatMap(childElements).filter((child) => isElement(child, namespace, name)),
    parent ? [parent] : [],
  );

/** At any depth and in any namespace, which is how the signature and encryption libraries look for elements. */
export const descendants = (parent: Element, name: string): Element[] =>
  Array.from(parent.getElementsByTagNameNS('*', name));

export const attributeOf = (element: Element | undefined, name: string): string | undefined =>
  element?.getAttribute(name) || undefined;

/** All of the element's text, so that a comment inside it cuts nothing off. */
export const textOf = (element: Element | undefined): string => element?.textContent ?? '';

/** SAML times are in UTC, also when they name no zone. */
export function timeOf(element: Element | undefined, name: string): number | undefined {
  if (!element?.hasAttribute(name)) return undefined;
  const text = element.getAttribute(name) ?? '';
  const [, time, zone = 'Z'] = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?)(Z|[+-]\d\d:\d\d)?$/.exec(text) ?? [];
  const parsed = time ? Date.parse(time + zone) : Number.NaN;
  if (Number.isNaN(parsed)) throw new XmlProblem(`has a ${name} that is not a time`);
  return parsed;
}

/** The earliest of the times that these elements give. */
export function earliest(elements: Element[], name: string): number | undefined {
  const times = elements.flatMap((element) => timeOf(element, name) ?? []);
  return times.length > 0 ? Math.min(...times) : undefined;
}

/** For a value from a document in an error message. */
export const quoted = (value: string | undefined): string => (value ? JSON.stringify(value.slice(0, 200)) : 'none');
