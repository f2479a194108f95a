import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describeError } from '../base/errors.js';
import { isConnectionString } from './connection-string.js';
import type { Environment } from './environment.js';
import { readPostgresTarget } from './postgres-target.js';
import { resolvePath } from './text-file.js';

const SQLITE_SCHEME = /^(?:jdbc:)?(?:sqlite3?|file):(?:\/\/)?(?=.)/i;

export const isSqlite = (url: string): boolean =>
  SQLITE_SCHEME.test(url) || /^(:memory:|([a-z]:)?[^:=]+\.(db|sqlite3?))$/i.test(url);

export const isDatabaseUrl = (url: string): boolean => isSqlite(url) || isConnectionString(url);

export function readDatabase(env: Environment, url: string) {
  if (isSqlite(url)) {
    const path = sqlitePath(env, url);
    // Docker makes a folder when it is asked to mount a file that does not exist yet.
    if (existsSync(`${path}/`)) {
      env.problems.DATABASE_URL = `names the folder ${path}. Name a file in it, as in sqlite:${join(path, 'passmint.db')}`;
    }
    return { kind: 'sqlite', path } as const;
  }
  try {
    env.warnings.push(...readPostgresTarget(url).warnings.map((warning) => `DATABASE_URL ${warning}`));
  } catch (error) {
    env.problems.DATABASE_URL = describeError(error);
  }
  return { kind: 'postgres', url } as const;
}

function sqlitePath({ cwd, warnings }: Environment, url: string): string {
  const typed = url.replace(SQLITE_SCHEME, '');
  // The query holds options for other drivers. SQLAlchemy puts a third slash before any path.
  const path = typed.replace(/\?\w+=.*$/, '').replace(/^\/(?=\.\.?\/|~\/|:memory:$|[A-Za-z]:[\\/])/, '');
  const meant = path === ':memory:' ? path : resolvePath(cwd, decodeFileUrl(url, path));

  // Release 0.1.0 took the path literally, and a store that it made there must not be left behind.
  const literal = resolve(cwd, typed);
  if (url.startsWith('sqlite:') && typed !== ':memory:' && literal !== meant && existsSync(literal)) {
    warnings.push(
      `DATABASE_URL seems to mean ${meant}, but the database at ${literal} exists and is used. Move it, or set DATABASE_URL=sqlite:${literal}`,
    );
    return literal;
  }
  if (meant === ':memory:') warnings.push('DATABASE_URL is in memory: a restart loses all users and keys.');
  return meant;
}

function decodeFileUrl(url: string, path: string): string {
  try {
    return /^file:\/\/(localhost)?\/[^.~]/i.test(url) ? fileURLToPath(url) : path;
  } catch {
    return path;
  }
}
