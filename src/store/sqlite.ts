import { closeSync, existsSync, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import Database from 'better-sqlite3';
import { type Dialect, SqliteAdapter, SqliteDialect } from 'kysely';

class TransactionalAdapter extends SqliteAdapter {
  override get supportsTransactionalDdl() {
    return true;
  }
}

/**
 * Built against the headers of Node.js 24.19 or later, better-sqlite3 12 aborts the process when one of its objects is
 * garbage-collected (https://github.com/nodejs/node/issues/65446). So each is kept here, and `pragma()`, which makes a
 * statement and drops it, is not used. The store's SQL has a few hundred forms at most.
 */
const opened = new Map<Database.Database, Map<string, Database.Statement>>();

function open(path: string, options: Database.Options) {
  const database = new Database(path, options);
  const statements = new Map<string, Database.Statement>();
  opened.set(database, statements);
  function prepare(text: string): Database.Statement {
    const statement = statements.get(text) ?? database.prepare(text);
    statements.set(text, statement);
    return statement;
  }
  return { database, prepare };
}

export function sqliteDialect(path: string): Dialect {
  if (path !== ':memory:' && !existsSync(path)) createPrivateFile(path);
  const { database, prepare } = open(path, { timeout: 5000 });
  database.exec('pragma journal_mode = WAL');
  // With WAL this loses nothing when the process dies, and spares token checks a disk flush beside each login.
  database.exec('pragma synchronous = NORMAL');
  database.exec('pragma foreign_keys = ON');
  // Deleted personal data is overwritten where that costs no extra write.
  database.exec('pragma secure_delete = FAST');

  const dialect = new SqliteDialect({
    database: {
      close: () => database.close(),
      // The command line writes too, and a transaction that has read first cannot wait for the write lock.
      prepare: (text) => prepare(text === 'begin' ? 'begin immediate' : text),
    },
  });
  dialect.createAdapter = () => new TransactionalAdapter();
  return dialect;
}

/** A consistent copy, also while the service writes. It never replaces a file. */
export function backUpSqlite(path: string, target: string): void {
  const { database, prepare } = open(path, { readonly: true, fileMustExist: true });
  try {
    createPrivateFile(target, 'wx');
    prepare('vacuum into ?').run(target);
  } finally {
    database.close();
  }
}

function createPrivateFile(path: string, flags = 'a'): void {
  mkdirSync(dirname(path), { recursive: true });
  closeSync(openSync(path, flags, 0o600));
}
