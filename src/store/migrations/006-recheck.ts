import { type Kysely, sql } from 'kysely';

/** A provider's refresh token, and which sessions and grants rest on it. */
export async function up(db: Kysely<unknown>, kind: 'sqlite' | 'postgres'): Promise<void> {
  const key = kind === 'postgres' ? 'text collate "C"' : 'text';

  const statements = `
    create table rechecks (
      id ${key} primary key, provider text not null, upstream text not null, credential text not null,
      family ${key} not null, checked_at bigint not null, failed_at bigint not null, refused integer not null,
      locked_by text, locked_at bigint not null, review_at bigint not null
    );
    create index rechecks_family on rechecks (family);
    create index rechecks_review on rechecks (review_at);

    alter table identities add column checked_at bigint;
    alter table sessions add column recheck_id ${key};
    create index sessions_recheck on sessions (recheck_id) where recheck_id is not null;
    alter table oidc_grants add column recheck_id ${key};
    create index oidc_grants_recheck on oidc_grants (recheck_id) where recheck_id is not null`;

  for (const statement of statements.split(';')) await sql.raw(statement).execute(db);
}
