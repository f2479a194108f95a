import { type Kysely, sql } from 'kysely';

/** Users who wait for approval, test sign-ins, and what the console needs to list a team's members and to count sessions. */
export async function up(db: Kysely<unknown>): Promise<void> {
  const statements = `
    alter table users add column pending integer not null default 0;
    create index users_pending on users (username_key) where pending = 1 and disabled = 1;
    create index users_members on users (team_id, username_key) where team_id is not null;
    create index sessions_replaced_end on sessions (ends_at) where replaced_by is not null;

    create table test_logins (
      id text primary key, provider text not null, next text not null, started integer not null, result text,
      expires_at bigint not null
    );
    create index test_logins_expiry on test_logins (expires_at)`;

  for (const statement of statements.split(';')) await sql.raw(statement).execute(db);
}
