import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import { unquote } from './env-file.js';

type Kind = 'private' | 'public';

/** Reads a PEM, JWK or OpenSSH key, also one that was squeezed onto a line. Its errors never quote the key. */
export async function parseKey(input: string, kind: Kind): Promise<KeyObject> {
  const text = normalise(input);
  const problem = knownProblem(text, kind);
  if (problem) throw new Error(problem);

  const create = kind === 'private' ? createPrivateKey : createPublicKey;
  try {
    if (text.startsWith('{')) {
      const jwk = JSON.parse(text);
      return create({ key: jwk.keys?.length === 1 ? jwk.keys[0] : jwk, format: 'jwk' });
    }
    if (/BEGIN OPENSSH|BEGIN SSH2|^(ssh|ecdsa)-/.test(text)) return create(await fromOpenSsh(text, kind));
    return text.includes('-----BEGIN') ? create(text) : fromDer(Buffer.from(text, 'base64'), kind);
  } catch (error) {
    if ((error as Error).name === 'KeyEncryptedError') throw new Error(ENCRYPTED);
    throw new Error(`is not a readable ${kind} key. Give a whole PEM, JWK or OpenSSH key.`);
  }
}

const ENCRYPTED = 'is protected by a passphrase. Remove it with "openssl pkey" or "ssh-keygen -p".';

function knownProblem(text: string, kind: Kind): string | undefined {
  if (/ENCRYPTED/.test(text)) return ENCRYPTED;
  if (text.includes('BEGIN') && !text.includes('END')) {
    return 'is cut off before its END line. Put the key on one line, or use the _FILE form.';
  }
  if (kind === 'private' && /BEGIN [\w ]*(PUBLIC KEY|CERTIFICATE)|^(ssh|ecdsa)-/.test(text) && !/PRIVATE/.test(text)) {
    return 'is a public key. Give the private one.';
  }
  if (/^[.~]?\/[\w./-]{1,200}$/.test(text)) return 'looks like a path. Use the _FILE form for that.';
  return undefined;
}

function normalise(input: string): string {
  let text = (unquote(input.trim()) ?? input).trim();
  const decoded = /^[\w+/=\s-]+$/.test(text) ? Buffer.from(text, 'base64').toString().trim() : '';
  if (decoded.startsWith('-----BEGIN') || decoded.startsWith('{"')) text = decoded;
  if (text.startsWith('{') || text.includes('ENCRYPTED')) return text;

  const blocks = [
    ...text.replace(/\\+[nr]/g, '\n').matchAll(/-----BEGIN\s([\w\s]+)-----([^-]*)-----END\s[\w\s]+-----/g),
  ];
  const rewrap = ([, label = '', body = '']: string[]) => {
    const name = label.replace(/\s+/g, ' ');
    return `-----BEGIN ${name}-----\n${body.replace(/\s/g, '').replace(/.{1,64}/g, '$&\n')}-----END ${name}-----\n`;
  };
  return blocks.map(rewrap).join('') || text;
}

async function fromOpenSsh(text: string, kind: Kind): Promise<string> {
  const { default: sshpk } = await import('sshpk');
  return (kind === 'private' ? sshpk.parsePrivateKey(text) : sshpk.parseKey(text)).toString('pkcs8');
}

function fromDer(key: Buffer, kind: Kind): KeyObject {
  if (kind === 'public') return createPublicKey({ key, format: 'der', type: 'spki' });
  for (const type of ['pkcs8', 'pkcs1'] as const) {
    try {
      return createPrivateKey({ key, format: 'der', type });
    } catch {
      // The next encoding may fit.
    }
  }
  return createPrivateKey({ key, format: 'der', type: 'sec1' });
}
