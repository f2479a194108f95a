import { PassmintError } from './errors.js';

export interface PageQuery {
  q?: string;
  limit: number;
  cursor?: string;
}

export interface Page<Item> {
  items: Item[];
  next_cursor: string | null;
}

/** The sort key of the last row that was seen, or empty strings before the first page. */
export function readCursor(cursor: string | undefined): [string, string] {
  const [first = '', second = '', ...rest] = Buffer.from(cursor ?? '', 'base64url')
    .toString()
    .split('\n');
  if (rest.length > 0 || /\p{Cc}/u.test(first + second)) {
    throw new PassmintError('invalid_request', { message: 'cursor: must be a next_cursor from an earlier response.' });
  }
  return [first, second];
}

/** Takes one row more than the limit, which shows whether there is another page. */
export function toPage<Row, Item>(
  rows: Row[],
  limit: number,
  key: (row: Row) => string[],
  item: (row: Row) => Item,
): Page<Item> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    items: rows.slice(0, limit).map(item),
    next_cursor: last ? Buffer.from(key(last).join('\n')).toString('base64url') : null,
  };
}

export const mapPage = <From, To>(page: Page<From>, item: (from: From) => To): Page<To> => ({
  ...page,
  items: page.items.map(item),
});

export async function allPages<Item>(list: (query: PageQuery) => Promise<Page<Item>>): Promise<Item[]> {
  const items: Item[] = [];
  let cursor: string | undefined;
  do {
    const page = await list({ limit: 1000, cursor });
    items.push(...page.items);
    cursor = page.next_cursor ?? undefined;
  } while (cursor);
  return items;
}

/** Pages a list that is in memory. `key` must be unique. */
export function pageOf<Item>(
  items: Item[],
  { q, limit, cursor }: PageQuery,
  key: (item: Item) => string,
  text = key,
): Page<Item> {
  const found = items.filter((item) => !q || text(item).toLowerCase().includes(q.toLowerCase()));
  const [after] = readCursor(cursor);
  const last = found.findIndex((item) => key(item) === after);
  const rest = last >= 0 ? found.slice(last + 1) : found.filter((item) => key(item) > after);
  return toPage(
    rest,
    limit,
    (item) => [key(item)],
    (item) => item,
  );
}
