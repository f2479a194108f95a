import type { ComponentChildren } from 'preact';
import { withoutEmpty } from '../../base/json.js';
import { usePage } from './context.js';
import { Hidden } from './form.js';
import { Link, Prose } from './parts.js';

type Cell<Item> = (item: Item) => ComponentChildren;

interface TableProps<Item> {
  items: Item[];
  /** By heading. `false` leaves a column out. */
  columns: Record<string, Cell<Item> | false>;
  actions?: Cell<Item>;
  /** What to say when there are no items. */
  empty: string;
}

export function Table<Item>({ items, columns, actions, empty }: TableProps<Item>) {
  const { query, t, forOperators } = usePage();
  // Only the console has searches.
  const q = forOperators && query.q;
  if (items.length === 0) return <p class="empty">{q ? `Nothing matches “${q}”.` : <Prose text={empty} />}</p>;
  const shown = Object.entries(columns).filter((column): column is [string, Cell<Item>] => column[1] !== false);
  return (
    <table>
      <thead>
        <tr>
          {shown.map(([heading]) => (
            <th key={heading} scope="col">
              {heading}
            </th>
          ))}
          {actions && (
            <th scope="col">
              <span class="unseen">{t('list.actions')}</span>
            </th>
          )}
        </tr>
      </thead>
      <tbody>
        {items.map((item, row) => (
          <tr key={row}>
            {shown.map(([heading, cell]) => (
              <td key={heading} data-label={heading}>
                <div>{cell(item)}</div>
              </td>
            ))}
            {actions && <td class="actions">{actions(item)}</td>}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function Search({ to, by }: { to: string; by: string }) {
  const { base, query } = usePage();
  const { user_id, team, pending, use } = query;
  return (
    <search>
      <form action={base + to} class="search">
        <Hidden values={{ user_id, team, pending, use }} />
        <input type="search" name="q" value={query.q} maxlength={255} aria-label={by} placeholder={by} />
        <button type="submit" class="button">
          Search
        </button>
      </form>
      {user_id && (
        <p class="hint">
          This list is of one user. <Link to={to}>Show everyone's</Link>
        </p>
      )}
    </search>
  );
}

/** `next` is the list's `next_cursor`. */
export function Pager({ to, next }: { to: string; next: string | null }) {
  const { query, t } = usePage();
  const { cursor, done, ...kept } = query;
  if (!next && !cursor) return null;
  const from = (cursor: string) => `${to}?${new URLSearchParams(withoutEmpty({ ...kept, cursor }))}`;
  return (
    <nav class="buttons" aria-label={t('list.pages')}>
      {cursor && (
        <Link class="button" to={from('')}>
          {t('list.first_page')}
        </Link>
      )}
      {next && (
        <Link class="button" to={from(next)}>
          {t('list.next_page')}
        </Link>
      )}
    </nav>
  );
}
