import { sql } from 'kysely';
import type { Db } from './database.js';

export const disabledUsers = (db: Db): Promise<{ id: string; username: string }[]> =>
  db.selectFrom('users').select(['id', 'username']).where('disabled', '=', sql.lit(1)).execute();
