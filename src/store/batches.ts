/** How many rows one statement may change, so that it never keeps a lock or the event loop for long. */
export const BATCH = 256;

/** Splits a list for statements with a parameter per item. Sizes are powers of two, so that few distinct statements arise. */
export function* batches<Item>(items: Item[]): Generator<Item[]> {
  for (let start = 0, size = BATCH; start < items.length; start += size) {
    while (size > items.length - start) size /= 2;
    yield items.slice(start, start + size);
  }
}
