import { type Kysely, sql } from 'kysely';

/** What forward auth keeps. Sites themselves are rows of `definitions`. */
export async function up(db: Kysely<unknown>, kind: 'sqlite' | 'postgres'): Promise<void> {
  const key = kind === 'postgres' ? 'text collate "C"' : 'text';
  const statements = `
    alter table sessions add column proxy_origin text;

    create table handoffs (
      hash ${key} primary key, session_id ${key} not null references sessions (id) on delete cascade,
      binding text not null, next text not null, status text not null, expires_at bigint not null
    );
    create index handoffs_session on handoffs (session_id);
    create index handoffs_expiry on handoffs (expires_at)`;

  for (const statement of statements.split(';')) await sql.raw(statement).execute(db);
}
