// node-saml's signature check takes time that grows with the square of the number of nodes, and anyone can post a
// response. So a large document is checked on a thread of its own, where it holds up no token check.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { getVerifiedXml } from '@node-saml/node-saml/lib/xml.js';
import { PassmintError } from '../../base/errors.js';
import { SECOND } from '../../base/time.js';
import { childElements, XmlProblem } from './xml.js';

/** Of tags, and of attributes too. A usual response has about 150 tags and fewer attributes. */
const MAX_INLINE = 400;
const MAX_WAITING = 16;
const TIME_LIMIT = 10 * SECOND;

const LIBRARY = createRequire(import.meta.url).resolve('@node-saml/node-saml/lib/xml.js');
const PROGRAM = `
  const { parentPort, workerData: { library, xml, path, certificates } } = require('node:worker_threads');
  const { getVerifiedXml, parseDomFromString, xpath } = require(library);
  parseDomFromString(xml)
    .then((document) => getVerifiedXml(xml, xpath.selectElements(document, path)[0], certificates))
    .then((signed) => parentPort.postMessage(signed), () => parentPort.postMessage(null));`;

let queue: Promise<unknown> = Promise.resolve();
let waiting = 0;

/** The bytes that the signature of `element` covers, if one of the certificates made it. */
export async function verifiedXml(xml: string, element: Element, certificates: string[]): Promise<string | null> {
  if (['<', '='].every((mark) => xml.split(mark).length <= MAX_INLINE)) {
    try {
      return getVerifiedXml(xml, element, certificates);
    } catch {
      // A signature that cannot be read is as bad as a wrong one.
      return null;
    }
  }
  if (waiting >= MAX_WAITING) throw new PassmintError('rate_limited');
  waiting++;
  const result = queue.then(() => onThread(xml, pathOf(element), certificates)).finally(() => waiting--);
  queue = result.catch(() => {});
  return result;
}

const pathOf = (element: Element): string =>
  element === element.ownerDocument.documentElement
    ? '/*'
    : `${pathOf(element.parentNode as Element)}/*[${childElements(element.parentNode as Element).indexOf(element) + 1}]`;

async function onThread(xml: string, path: string, certificates: string[]): Promise<string | null> {
  const workerData = { library: LIBRARY, xml, path, certificates };
  const worker = new Worker(PROGRAM, { eval: true, execArgv: [], workerData });
  const signal = AbortSignal.timeout(TIME_LIMIT);
  try {
    return (await once(worker, 'message', { signal }))[0];
  } catch (error) {
    throw signal.aborted ? new XmlProblem('takes more than 10 seconds to check') : error;
  } finally {
    await worker.terminate();
  }
}
