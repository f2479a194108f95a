import { sql } from 'kysely';
import { type Page, type PageQuery, readCursor, toPage } from '../base/paging.js';
import { firstIdAt, timeOfId } from '../base/random.js';
import { toIso } from '../base/time.js';
import { BATCH } from './batches.js';
import type { Db } from './database.js';
import { startsWith } from './matching.js';
import { nextWindow, scan } from './scan.js';
import type { Tables } from './tables.js';
import { searchUsers } from './user-search.js';

export interface AuditEvent {
  id: string;
  type: string;
  timestamp: string;
  data: Record<string, unknown>;
}

export const toEvent = ({ id, type, data }: Tables['audit']): AuditEvent => ({
  id,
  type,
  timestamp: toIso(timeOfId(id) ?? 0),
  data: JSON.parse(data),
});

export async function insertEvent(tx: Db, row: Tables['audit']): Promise<void> {
  await tx.insertInto('audit').values(row).execute();
}

/**
 * Leaves what happened and when, under an id that no longer leads to anyone. Queued webhooks read these rows too.
 * It does one batch of the events that follow the id `after`, and gives where the next begins if there is one.
 */
export async function eraseUserFromAudit(tx: Db, userId: string, after = ''): Promise<string | undefined> {
  const within = sql<boolean>`audit.user_id = ${userId}`;
  const { condition, end } = await nextWindow(tx, { table: 'audit', key: ['id'], within, after: [after] }, BATCH);
  await tx
    .updateTable('audit')
    .set({ data: JSON.stringify({ user_id: userId }) })
    .where(condition)
    .execute();
  return end?.[0];
}

/** Steps through the index from one type to the next, where "select distinct" would read every event. */
async function typesStartingWith(db: Db, prefix: string): Promise<string[]> {
  const types: string[] = [];
  for (;;) {
    const last = types.at(-1);
    const next = await db
      .selectFrom('audit')
      .select('type')
      .where('type', last ? '>' : '>=', last ?? prefix)
      .orderBy('type')
      .limit(1)
      .executeTakeFirst();
    if (!next?.type.startsWith(prefix)) return types;
    types.push(next.type);
  }
}

export type Outcome = 'success' | 'failure';

/** By the words in the type, so that new types need no list. A recheck is recorded only when it ends a session. */
export const outcomeOf = (type: string): Outcome =>
  /failed|denied|conflict|reuse|misconfigured|rechecked/.test(type) ? 'failure' : 'success';

export interface EventFilter {
  /** The start of a type, a user's id, or a search for users. */
  q?: string;
  user_id?: string;
  /** The start of a type. */
  type?: string;
  outcome?: Outcome;
  /** Both ends count. */
  since?: number;
  until?: number;
}

export type EventQuery = PageQuery & EventFilter;

/** At least the newest `limit` events that match, newest first. */
async function findEvents(db: Db, query: EventQuery): Promise<Tables['audit'][]> {
  const { q, limit, cursor, user_id, type = '', outcome, since = 0, until } = query;
  const [before] = [readCursor(cursor)[0], until === undefined ? '' : firstIdAt(until + 1)].filter(Boolean).sort();
  const isRecent = sql<boolean>`audit.id > ${firstIdAt(since)}`;
  const all = db.selectFrom('audit').selectAll();
  const newest = (source: typeof all) =>
    (before ? source.where('id', '<', before) : source).where(isRecent).orderBy('id', 'desc').limit(limit).execute();
  if (!q && !type && !outcome) return newest(user_id ? all.where('user_id', '=', user_id) : all);

  const types = (await typesStartingWith(db, type)).filter((name) => !outcome || outcomeOf(name) === outcome);
  if (types.length === 0) return [];
  // As an expression, it keeps the database from walking the index of types where that of users is meant.
  const events = all.where(sql<string>`(type || '')`, 'in', types);
  const search = q ? await searchUsers(db, 'audit.user_id', q) : undefined;
  if (user_id || search?.isNarrow === false) {
    const matching =
      q && search
        ? events.where((row) => row.or([startsWith('type', q), row('user_id', '=', q), search.condition]))
        : events;
    const within = user_id ? sql<boolean>`audit.user_id = ${user_id} and ${isRecent}` : isRecent;
    const after = before ? [before] : undefined;
    return scan(db, matching, { table: 'audit', key: ['id'], descending: true, within, after, limit });
  }
  // Each of these has an index, which one query with "or" would not use.
  const sources = q && search ? [events.where('user_id', '=', q), events.where(search.condition)] : [];
  for (const name of types) if (name.startsWith(q ?? '')) sources.push(all.where('type', '=', name));
  const found = new Map<string, Tables['audit']>();
  for (const source of sources) for (const row of await newest(source)) found.set(row.id, row);
  return [...found.values()].sort((a, b) => (a.id < b.id ? 1 : -1));
}

/** Newest first. */
export async function listEvents(db: Db, query: EventQuery): Promise<Page<AuditEvent>> {
  const rows = await findEvents(db, { ...query, limit: query.limit + 1 });
  return toPage(rows, query.limit, (row) => [row.id], toEvent);
}
