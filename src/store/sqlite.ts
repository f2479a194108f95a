import { closeSync, existsSync, mkdirSync, openSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import Database from 'better-sqlite3';
import { type Dialect, SqliteDialect } from 'kysely';
import { writeWholeFile } from '../config/whole-file.js';
import { CooperativeDriver, LOCK_TIMEOUT } from './sqlite-driver.js';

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
  const { database, prepare } = open(path, { timeout: LOCK_TIMEOUT });
  database.exec('pragma journal_mode = WAL');
  // With WAL this loses nothing when the process dies, and spares token checks a disk flush beside each login.
  database.exec('pragma synchronous = NORMAL');
  database.exec('pragma foreign_keys = ON');
  // Deleted personal data is overwritten where that costs no extra write.
  database.exec('pragma secure_delete = FAST');
  // The system caches the file as well, so the driver's default of 16 MB would mostly hold second copies.
  database.exec('pragma cache_size = -4000');
  // From here on the driver waits for locks.
  database.exec('pragma busy_timeout = 0');

  function statementFor(text: string): Database.Statement {
    // The command line writes too, and a transaction that has read first cannot wait for the write lock.
    if (text === 'begin') return prepare('begin immediate');
    // After a disk error SQLite has rolled back already, and failing to do it again would hide that error.
    return prepare(text === 'rollback' && !database.inTransaction ? 'select 1' : text);
  }
  const config = { database: { close: () => database.close(), prepare: statementFor } };
  const dialect = new SqliteDialect(config);
  dialect.createDriver = () => new CooperativeDriver(config);
  return dialect;
}

/** A consistent copy, also while the service writes. It never replaces a file, and leaves none if it fails. */
export function backUpSqlite(path: string, target: string): void {
  const { database, prepare } = open(path, { readonly: true, fileMustExist: true });
  try {
    mkdirSync(dirname(target), { recursive: true });
    writeWholeFile(target, (draft) => {
      try {
        prepare('vacuum into ?').run(draft);
      } finally {
        rmSync(`${draft}-journal`, { force: true });
      }
    });
  } finally {
    database.close();
  }
}

function createPrivateFile(path: string): void {
  mkdirSync(dirname(path), { recursive: true });
  closeSync(openSync(path, 'a', 0o600));
}
