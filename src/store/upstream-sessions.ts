import type { Db } from './database.js';

/** The ids of a subject's sessions whose ID token had no `sid`. */
export async function unnamedSessions(db: Db, provider: string, subject: string): Promise<string[]> {
  const rows = await db
    .selectFrom('sessions')
    .select('id')
    .where('provider', '=', provider)
    .where('upstream_sub', '=', subject)
    .where('upstream_sid', 'is', null)
    .execute();
  return rows.map(({ id }) => id);
}
