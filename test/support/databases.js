import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import pg from 'pg';
import { describe, onTestFinished } from 'vitest';
import { needs, tempFolder } from './machine.js';

export const POSTGRES_URL = process.env.TEST_DATABASE_URL;

export const needsPostgres = () => needs(POSTGRES_URL, 'PostgreSQL: set TEST_DATABASE_URL');

export async function queryPostgres(url, text) {
  const client = new pg.Client({ connectionString: url });
  await client.connect();
  return client.query(text).finally(() => client.end());
}

/** The `DATABASE_URL` of an empty store. In PostgreSQL that is a schema of its own. */
export async function emptyDatabase(kind) {
  if (kind === 'sqlite') return `sqlite:${join(tempFolder(), 'passmint.db')}`;
  const schema = `passmint_test_${randomBytes(6).toString('hex')}`;
  await queryPostgres(POSTGRES_URL, `create schema ${schema}`);
  onTestFinished(() => queryPostgres(POSTGRES_URL, `drop schema ${schema} cascade`));
  const url = new URL(POSTGRES_URL);
  url.searchParams.set('options', `-csearch_path=${schema}`);
  return url.href;
}

/** Runs the same tests on both databases. `tests` gets the kind. */
export function onBothDatabases(title, tests) {
  describe.each(['sqlite', 'postgres'])(`${title} (%s)`, (kind) => {
    if (kind === 'postgres') needsPostgres();
    tests(kind);
  });
}

export const rowsOf = (app, table) => app.service().db.selectFrom(table).selectAll().execute();
