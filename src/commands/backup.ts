import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { describeError } from '../base/errors.js';
import { configOf } from './context.js';
import { JSON_OPTION, show } from './output.js';

export function backupCommand(program: Command): void {
  program
    .command('backup <file>')
    .description('copy the SQLite database, even while the service runs; a restore also needs the secret')
    .option(...JSON_OPTION)
    .action(async (name: string, options) => {
      const { database, secret, secretFile } = await configOf(program);
      if (database.kind !== 'sqlite') {
        throw new Error('The database is PostgreSQL: back it up with pg_dump. A restore also needs OAUTH2_SECRET.');
      }
      const file = resolve(name);
      if (!existsSync(database.path)) throw new Error(`There is no database at ${database.path}. Check DATABASE_URL.`);
      if (existsSync(file)) throw new Error(`${file} exists, and is never replaced. Name a new file.`);

      const { backUpSqlite } = await import('../store/sqlite.js');
      try {
        backUpSqlite(database.path, file);
      } catch (error) {
        throw new Error(
          `${file} was not written: ${describeError(error)}. Check the folder's free space and permissions.`,
        );
      }
      const needs = secret ? 'OAUTH2_SECRET' : secretFile;
      show(options, { file, restore_needs: needs }, [
        `Wrote ${file}.`,
        `A restore also needs the secret, which is not in the copy. Keep ${needs} safe, in another place.`,
      ]);
    });
}
