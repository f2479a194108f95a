import { closeSync, existsSync, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import Database from 'better-sqlite3';
import { type Dialect, SqliteAdapter, SqliteDialect } from 'kysely';
import { LRUCache } from 'lru-cache';

class TransactionalAdapter extends SqliteAdapter {
  override get supportsTransactionalDdl() {
    return true;
  }
}

export function sqliteDialect(path: string): Dialect {
  if (path !== ':memory:' && !existsSync(path)) createPrivateFile(path);
  const database = new Database(path, { timeout: 5000 });
  database.pragma('journal_mode = WAL');
  // With WAL this loses nothing when the process dies, and spares token checks a disk flush beside each login.
  database.pragma('synchronous = NORMAL');
  database.pragma('foreign_keys = ON');
  // Deleted personal data is overwritten where that costs no extra write.
  database.pragma('secure_delete = FAST');

  const statements = new LRUCache<string, Database.Statement>({
    max: 500,
    // The command line writes too, and a transaction that has read first cannot wait for the write lock.
    memoMethod: (text) => database.prepare(text === 'begin' ? 'begin immediate' : text),
  });
  const dialect = new SqliteDialect({
    database: { close: () => database.close(), prepare: (text) => statements.memo(text) },
  });
  dialect.createAdapter = () => new TransactionalAdapter();
  return dialect;
}

/** A consistent copy, also while the service writes. It never replaces a file. */
export function backUpSqlite(path: string, target: string): void {
  const database = new Database(path, { readonly: true, fileMustExist: true });
  try {
    createPrivateFile(target, 'wx');
    database.prepare('vacuum into ?').run(target);
  } finally {
    database.close();
  }
}

function createPrivateFile(path: string, flags = 'a'): void {
  mkdirSync(dirname(path), { recursive: true });
  closeSync(openSync(path, flags, 0o600));
}
