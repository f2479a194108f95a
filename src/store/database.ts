import { Kysely, type LogEvent } from 'kysely';
import { describeError, fieldError, hasCode } from '../base/errors.js';
import { migrate } from './migrations/migrate.js';
import type { Tables } from './tables.js';

/** The store, or a transaction on it. Each store function is atomic; `transaction` makes several of them so. */
export type Db = Kysely<Tables>;

export type Location = { kind: 'sqlite'; path: string } | { kind: 'postgres'; url: string };

export interface Store {
  db: Db;
  /** For the change feed, which must not queue behind logins. */
  feedDb: Db;
  onNotice(listener: () => void): () => void;
  /** Calls back when the database could not take a write, whatever the statement was. */
  onWriteFailure(listener: (error: unknown) => void): void;
  close(): Promise<void>;
}

type Connections = Omit<Store, 'onWriteFailure'>;
type OnStatement = (event: LogEvent) => void;

export async function openStore(location: Location): Promise<Store> {
  const listeners: ((error: unknown) => void)[] = [];
  const log: OnStatement = (event) => {
    if (event.level !== 'error' || !hasCode(event.error, 'store_unavailable')) return;
    if (!/^\s*select/.test(event.query.sql)) for (const listener of listeners) listener(event.error);
  };
  try {
    const opened = await (location.kind === 'sqlite'
      ? openSqlite(location.path, log)
      : openPostgres(location.url, log));
    return { ...opened, onWriteFailure: (listener) => void listeners.push(listener) };
  } catch (error) {
    // The error for a native module that does not load has several lines.
    const cause = describeError(error).replaceAll('\n', ' ');
    throw fieldError('invalid_config', { DATABASE_URL: `names a database that cannot be opened: ${cause}.` });
  }
}

async function openSqlite(path: string, log: OnStatement): Promise<Connections> {
  const { sqliteDialect } = await import('./sqlite.js');
  const db = new Kysely<Tables>({ dialect: sqliteDialect(path), log });
  await migrate(db as Kysely<unknown>, 'sqlite');
  return { db, feedDb: db, onNotice: () => () => {}, close: () => db.destroy() };
}

async function openPostgres(url: string, log: OnStatement): Promise<Connections> {
  const { listenForChanges, postgresDialect } = await import('./postgres.js');
  const migrationDb = new Kysely<unknown>({ dialect: postgresDialect(url, { connections: 1, waitForStart: true }) });
  await migrate(migrationDb, 'postgres').finally(() => migrationDb.destroy());

  const loss = { at: 0 };
  const db = new Kysely<Tables>({ dialect: postgresDialect(url, { connections: 10, queryTimeout: 5000, loss }), log });
  const feedDb = new Kysely<Tables>({ dialect: postgresDialect(url, { connections: 1, queryTimeout: 1500, loss }) });
  return {
    db,
    feedDb,
    onNotice: (listener) => listenForChanges(url, listener),
    close: async () => void (await Promise.all([db.destroy(), feedDb.destroy()])),
  };
}
