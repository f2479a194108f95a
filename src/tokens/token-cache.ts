import { LRUCache } from 'lru-cache';

const ENTRIES = 10_000;
const CHARACTERS = 12_000_000;

/** The last 64 or more bits of the signature, which nobody can guess. V8 compares a longer slice more slowly. */
const keyOf = (token: string) => token.slice(-12);

/** A number for a token, from the same end. Two tokens that share one are only cached a little sooner. */
function markOf(token: string): number {
  let mark = 0;
  for (let at = token.length - 8; at < token.length; at++) mark = (mark * 67 + token.charCodeAt(at)) & 0x3fffffff;
  return mark;
}

/** Verified tokens. Only valid ones are offered to it, so invalid ones cannot push them out. */
export function createTokenCache<Entry extends { token: string }>() {
  const entries = new LRUCache<string, Entry>({
    max: ENTRIES,
    maxSize: CHARACTERS,
    sizeCalculation: ({ token }) => token.length,
  });
  const sightings = new Set<number>();

  return {
    get(token: string): Entry | undefined {
      const entry = entries.get(keyOf(token));
      return entry?.token === token ? entry : undefined;
    },
    /** Keeps a token from its second use, so that those used once cost no memory and displace nothing. */
    offer(entry: Entry): void {
      const mark = markOf(entry.token);
      if (sightings.size >= 2 * ENTRIES) sightings.clear();
      if (!sightings.delete(mark)) return void sightings.add(mark);
      // A copy, since a slice would keep the whole request in memory.
      entry.token = Buffer.from(entry.token, 'latin1').toString('latin1');
      entries.set(keyOf(entry.token), entry);
    },
    delete: (token: string) => entries.delete(keyOf(token)),
    size: () => entries.size,
  };
}
