import { type Kysely, sql } from 'kysely';

/** What ending all sessions of a browser, and bounding the list of revocations, need to look up. */
export async function up(db: Kysely<unknown>): Promise<void> {
  const statements = `
    alter table sessions add column browser_id text;
    create index sessions_browser on sessions (browser_id) where browser_id is not null;

    alter table changes add column sid text;
    create index changes_sid on changes (sid) where sid is not null;
    create index changes_name on changes (target) where kind = 'name';

    create index users_disabled on users (id) where disabled = 1`;

  for (const statement of statements.split(';')) await sql.raw(statement).execute(db);
}
