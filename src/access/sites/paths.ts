// Reading a path so that no spelling of it means one thing to the rules and another to the app.

/** Also one that is a dot segment only to an app that trims it, as `trimPath` does. */
const DOT_SEGMENT = /\/[.\s]+([/?#]|$)/;
/** After decoding. A "%" that is left was encoded itself, and some apps decode twice. */
const ODD_CHARACTERS = /\/\/|[;\\%\p{Cc}]/u;
/** Most paths need no decoding and have nothing odd in them. */
const PLAIN = /^(\/[\w~-][\w.~-]*)*\/?$/;

/** Decodes a path once. Gives nothing for one that apps read in different ways. */
export function readPath(raw: string): string | undefined {
  if (PLAIN.test(raw)) return raw;
  if (raw[0] !== '/' || /%2f|#/i.test(raw)) return undefined;
  try {
    const path = decodeURIComponent(raw);
    return DOT_SEGMENT.test(path) || ODD_CHARACTERS.test(path) ? undefined : path;
  } catch {
    return undefined;
  }
}

/** As a file system that ignores case compares names. Going through upper case also catches "ſ" and "İ". */
export const foldCase = (path: string): string =>
  /[^ -~]/.test(path) ? path.toUpperCase().toLowerCase().replaceAll('i\u0307', 'i').normalize() : path.toLowerCase();

/**
 * Windows and some frameworks drop the dots and spaces at the end of a segment. A server that passes a path on decoded
 * turns what follows an encoded "?" or "#" into the query or the fragment.
 */
export const trimPath = (path: string): string =>
  /[.\s](\/|$)|[?#]/.test(path) ? path.replace(/(?<![.\s])[.\s]+(?=[/?#]|$)|[?#].*/gs, '') : path;

/** `prefix` has no final slash, so the root is empty. With `startsWith`, going through the rules takes three times as long. */
export const isBelow = (path: string, prefix: string): boolean =>
  (path.length === prefix.length || path[prefix.length] === '/') && path.slice(0, prefix.length) === prefix;
