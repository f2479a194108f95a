import { createPrivateKey, createPublicKey, type KeyObject, sign, verify } from 'node:crypto';
import { unquote } from './env-file.js';

type Kind = 'private' | 'public';

const ENCRYPTED = 'is protected by a passphrase. Remove it with "openssl pkey" or "ssh-keygen -p".';
const PUBLIC = 'is a public key. Give the private one.';

// Whole markers only: the bare words may be in a key's comment, or by chance in its base64.
const ENCRYPTED_PEM = /-----BEGIN ENCRYPTED |Proc-Type: *4,ENCRYPTED/;
const OPENSSH_LINE = /^(ssh|ecdsa)-[\w@.-]+ /;

/** Reads a PEM, JWK or OpenSSH key, also one that was squeezed onto a line. Its errors never quote the key. */
export async function parseKey(input: string, kind: Kind): Promise<KeyObject> {
  const text = normalise(input);
  const problem = knownProblem(text);
  if (problem) throw new Error(problem);

  const key = await decode(text, kind).catch(async (error) => {
    if (error.name === 'KeyEncryptedError') throw new Error(ENCRYPTED);
    if (kind === 'private' && (await decode(text, 'public').catch(() => false))) throw new Error(PUBLIC);
    throw new Error(`is not a readable ${kind} key. Give a whole PEM, JWK or OpenSSH key.`);
  });
  if (kind === 'private' && isDamaged(key)) {
    throw new Error('is damaged: its public key does not verify its own signatures. Copy it again.');
  }
  return key;
}

async function decode(text: string, kind: Kind): Promise<KeyObject> {
  const create = kind === 'private' ? createPrivateKey : createPublicKey;
  if (text.startsWith('{')) {
    const jwk = JSON.parse(text);
    return create({ key: jwk.keys?.length === 1 ? jwk.keys[0] : jwk, format: 'jwk' });
  }
  if (/BEGIN OPENSSH|BEGIN SSH2/.test(text) || OPENSSH_LINE.test(text)) return fromOpenSsh(text, kind);
  return text.includes('-----BEGIN') ? create(text) : fromDer(Buffer.from(text, 'base64'), kind);
}

function knownProblem(text: string): string | undefined {
  if (ENCRYPTED_PEM.test(text)) return ENCRYPTED;
  if (text.includes('-----BEGIN') && !text.includes('-----END')) {
    return 'is cut off before its END line. Put the key on one line, or use the _FILE form.';
  }
  // Base64 has slashes too, but no dots or backslashes, and no key starts with one.
  if (/^[\w.:~/\\-]{1,200}$/.test(text) && /^\/|[.\\]/.test(text))
    return 'looks like a path. Use the _FILE form for that.';
  return undefined;
}

/** A key with a changed character may still parse, and would then sign tokens that nobody can verify. */
function isDamaged(key: KeyObject): boolean {
  if (key.asymmetricKeyType !== 'rsa' && key.asymmetricKeyType !== 'ec') return false;
  const probe = Buffer.from('probe');
  try {
    return !verify('sha256', probe, createPublicKey(key), sign('sha256', probe, key));
  } catch {
    return true;
  }
}

function normalise(input: string): string {
  let text = (unquote(input.trim()) ?? input).trim();
  const decoded = /^[\w+/=\s-]+$/.test(text) ? Buffer.from(text, 'base64').toString().trim() : '';
  if (/^(-----BEGIN|\{\s*")/.test(decoded)) text = decoded;
  if (text.startsWith('{') || ENCRYPTED_PEM.test(text)) return text;

  const blocks = [
    ...text.replace(/\\+[nr]/g, '\n').matchAll(/-----BEGIN\s([\w\s]+)-----([^-]*)-----END\s[\w\s]+-----/g),
  ];
  const rewrap = ([, label = '', body = '']: string[]) => {
    const name = label.replace(/\s+/g, ' ');
    return `-----BEGIN ${name}-----\n${body.replace(/\s/g, '').replace(/.{1,64}/g, '$&\n')}-----END ${name}-----\n`;
  };
  return blocks.map(rewrap).join('') || text;
}

/** What precedes the 32 bytes of an Ed25519 private key in PKCS#8 (RFC 8410, section 7). */
const ED25519_HEADER = Buffer.from('302e020100300506032b657004220420', 'hex');

async function fromOpenSsh(text: string, kind: Kind): Promise<KeyObject> {
  const { default: sshpk } = await import('sshpk');
  if (kind === 'public') return createPublicKey(sshpk.parseKey(text).toString('pkcs8'));
  const key = sshpk.parsePrivateKey(text);
  // OpenSSL does not read the PKCS#8 that sshpk writes for Ed25519.
  const seed = key.type === 'ed25519' && key.parts.find(({ name }) => name === 'k')?.data;
  return seed ? fromDer(Buffer.concat([ED25519_HEADER, seed]), kind) : createPrivateKey(key.toString('pkcs8'));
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
