// Narrows a list of identities, sessions or events to the users that a search finds.
import { type Expression, type SqlBool, sql } from 'kysely';
import type { Db } from './database.js';
import { startsWith } from './matching.js';
import { toTerm } from './users.js';

const FEW_TERMS = 50;

export interface UserSearch {
  condition: Expression<SqlBool>;
  /** Whether it finds so few users that their rows can be read by index. If not, the list has to `scan`. */
  isNarrow: boolean;
}

/** `column` holds a user's id, and is named with its table. */
export async function searchUsers(db: Db, column: string, q: string): Promise<UserSearch> {
  const found = db
    .selectFrom('user_terms as found')
    .select('found.user_id')
    .where(startsWith('found.term', toTerm(q)));
  const isNarrow = (await found.limit(FEW_TERMS + 1).execute()).length <= FEW_TERMS;
  const owner = sql.ref<string>(column);
  return {
    isNarrow,
    condition: isNarrow ? sql`${owner} in ${found}` : sql`exists ${found.where('found.user_id', '=', owner)}`,
  };
}
