import { readFileSync } from 'node:fs';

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

export function fileProblem(path: string, error: unknown): string {
  const { code } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT' || code === 'ENAMETOOLONG' || code === 'ENOTDIR')
    return `${path} does not exist. Check the path, and in a container the volume.`;
  if (code === 'EISDIR') return `${path} is a folder. Name a file.`;
  return `${path} cannot be read (${code}). Check its permissions.`;
}
