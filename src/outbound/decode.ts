// A response's bytes as text. Providers and their gateways compress whether they were asked to or not.
import { isUtf8 } from 'node:buffer';
import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate, inflateRaw } from 'node:zlib';

const isGzip = (bytes: Buffer) => bytes[0] === 0x1f && bytes[1] === 0x8b;
const hasZlibHeader = (bytes: Buffer) => bytes.length > 1 && (bytes.readUInt16BE() & 0x0f00) === 0x0800;

function decompressorFor(coding: string, bytes: Buffer) {
  if (coding === 'br') return brotliDecompress;
  // Some servers leave out the zlib header that `deflate` is meant to have.
  if (coding === 'deflate') return hasZlibHeader(bytes) ? inflate : inflateRaw;
  if (coding === 'zstd' || coding === 'compress') throw new Error('only gzip, deflate and br are supported');
  // Gzip is known by its first bytes, since gateways lose the header, or keep it after decompressing.
  return isGzip(bytes) ? gunzip : undefined;
}

/** It throws zlib's errors, which have the code `ERR_BUFFER_TOO_LARGE` past the size limit. */
export async function decompress(body: Buffer, contentEncoding: string, maxBytes: number): Promise<Buffer> {
  const codings = contentEncoding.toLowerCase().split(',');
  if (codings.length > 3) throw new Error('the limit is three layers of compression');
  let bytes = body;
  for (const coding of codings.reverse()) {
    const undo = bytes.length > 0 && decompressorFor(coding.trim(), bytes);
    if (undo) bytes = await promisify(undo as typeof gunzip)(bytes, { maxOutputLength: maxBytes });
  }
  return bytes;
}

/** A byte order mark decides. A declared charset is often wrong, so it counts only for what is not valid UTF-8. */
export function toText(bytes: Buffer, contentType: string): string {
  const marked = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  const declared = /charset="?([\w-]+)/i.exec(contentType)?.[1];
  try {
    return new TextDecoder(marked ?? (isUtf8(bytes) ? 'utf-8' : declared)).decode(bytes);
  } catch {
    return bytes.toString();
  }
}
