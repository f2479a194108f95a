import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { resolve } from 'node:path';

/** Decodes UTF-8 and UTF-16, with or without a byte-order mark. Bytes of other encodings become U+FFFD. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  let encoding = 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) encoding = 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) encoding = 'utf-16be';
  return new TextDecoder(encoding).decode(bytes).replace(/\r+\n|\r/g, '\n');
}

export const readTextFile = (path: string | number): string => decodeText(readFileSync(path));

export const isMisdecoded = (text: string): boolean => text.includes('\ufffd') || text.includes('\0');

export const ENCODING_PROBLEM = 'has characters that are not valid UTF-8. Save the file as UTF-8.';

/** Whether the bytes are one ASN.1 sequence, as a binary key, certificate or PKCS#12 file is. */
function isDer(bytes: Uint8Array): boolean {
  const [tag, first = 0, second = 0, third = 0] = bytes;
  const stated = first === 0x82 ? 4 + second * 256 + third : first === 0x81 ? 3 + second : 2 + first;
  return tag === 0x30 && stated === bytes.length;
}

/** The problem to report for a file that is not valid text. */
export const decodingProblem = (bytes: Uint8Array): string =>
  isDer(bytes)
    ? 'is binary. Convert it to PEM with "openssl pkey", "openssl x509" or "openssl pkcs12".'
    : ENCODING_PROBLEM;

export function fileProblem(path: string, error: unknown): string {
  const { code } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT' || code === 'ENAMETOOLONG' || code === 'ENOTDIR')
    return `${path} does not exist. Check the path, and in a container the volume.`;
  if (code === 'EISDIR') return `${path} is a folder. Name a file.`;
  return `${path} cannot be read (${code}). Check its permissions.`;
}

/** Only a shell expands `~`, so a path from a file still has it. */
export const resolvePath = (cwd: string, path: string): string =>
  resolve(cwd, /^~[/\\]/.test(path) ? homedir() + path.slice(1) : path);

/** The same, unless a folder that is really named `~` holds the file. */
export const findFile = (cwd: string, path: string): string =>
  existsSync(resolve(cwd, path)) ? resolve(cwd, path) : resolvePath(cwd, path);
