import { type Kysely, sql } from 'kysely';

/** Indexes for the searches, sweeps and deletions that would otherwise read a whole table, and deletions in batches. */
export async function up(db: Kysely<unknown>): Promise<void> {
  const statements = `
    create index audit_type on audit (type, id);
    create index sessions_user_order on sessions (user_id, id);
    create index sessions_replaced on sessions (replaced_by) where replaced_by is not null;
    create index users_invitation on users (invited_at_provider) where invited_at_provider is not null;
    create index api_keys_expiry on api_keys (expires_at) where expires_at is not null;
    create index device_grants_expiry on device_grants (expires_at);
    create index login_domains_provider on login_domains (provider);
    create index workloads_issuer on workloads (issuer, id);

    create table removals (
      kind text not null, id text not null, actor text not null, upstream text, primary key (kind, id)
    )`;

  for (const statement of statements.split(';')) await sql.raw(statement).execute(db);
}
