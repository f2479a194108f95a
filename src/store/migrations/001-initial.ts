import { type Kysely, sql } from 'kysely';

/** A released migration is never edited. */
export async function up(db: Kysely<unknown>, kind: 'sqlite' | 'postgres'): Promise<void> {
  // Keys sort by code point in both databases, which cursors and prefix searches rely on.
  const key = kind === 'postgres' ? 'text collate "C"' : 'text';
  const compact = kind === 'sqlite' ? 'without rowid' : '';
  const user = `${key} references users (id) on delete cascade`;

  const statements = `
    create table meta (name ${key} primary key, value text not null);

    create table change_counter (seq bigint not null);
    insert into change_counter values (0);
    create table changes (
      seq bigint primary key, kind text not null, target text not null, value bigint not null, expires_at bigint not null
    ) ${compact};
    create index changes_expiry on changes (expires_at);

    create table teams (id ${key} primary key, name text not null, created_at bigint not null);

    create table users (
      id ${key} primary key, username text not null, username_key ${key} not null unique,
      email text, email_key ${key} unique, profile text not null, permissions text not null, disabled integer not null,
      team_id ${key} references teams (id) on delete set null, invited_at_provider text, version integer not null,
      created_at bigint not null, last_login_at bigint
    );
    create index users_team on users (team_id) where team_id is not null;

    create table user_terms (term ${key} not null, user_id ${user} not null, primary key (term, user_id)) ${compact};
    create index user_terms_user on user_terms (user_id, term);

    create table names (hash ${key} primary key, holder text not null) ${compact};

    create table identities (
      provider ${key} not null, subject ${key} not null, user_id ${user} not null, facts text not null,
      created_at bigint not null, last_login_at bigint, primary key (provider, subject), unique (user_id, provider)
    );

    create table sessions (
      id ${key} primary key, kind text not null, user_id ${user}, provider ${key}, subject ${key},
      upstream_sub ${key}, upstream_sid ${key}, id_token text, data text, client text, address text, replaced_by ${key},
      created_at bigint not null, authenticated_at bigint not null, last_seen_at bigint not null,
      expires_at bigint not null, ends_at bigint not null
    );
    create index sessions_user on sessions (user_id);
    create index sessions_end on sessions (ends_at);
    create index sessions_upstream_sub on sessions (upstream_sub) where upstream_sub is not null;
    create index sessions_upstream_sid on sessions (upstream_sid) where upstream_sid is not null;

    create table refresh_tokens (
      hash ${key} primary key, session_id ${key} not null references sessions (id) on delete cascade, used_at bigint
    ) ${compact};
    create index refresh_tokens_session on refresh_tokens (session_id);

    create table pending_logins (
      hash ${key} primary key, binding ${key}, request text not null, used integer not null, expires_at bigint not null
    );
    create index pending_logins_binding on pending_logins (binding, expires_at);
    create index pending_logins_expiry on pending_logins (expires_at);

    create table tickets (hash ${key} primary key, user_id ${user}, expires_at bigint not null);
    create index tickets_user on tickets (user_id);
    create index tickets_expiry on tickets (expires_at);

    create table signing_keys (
      kid ${key} primary key, algorithm text not null, public_jwk text not null, private_key text, source text not null,
      revoked integer not null, created_at bigint not null, signs_from bigint not null, used_until bigint not null
    );

    create table providers (
      id ${key} primary key, label text not null, namespace text not null, listed integer not null,
      fields text not null, secrets text not null
    );
    create table login_domains (
      domain ${key} primary key, provider ${key} not null references providers (id) on delete cascade
    );
    create table provider_bindings (
      provider ${key} primary key, upstream text not null, user_id_field text not null, epoch text not null
    );

    create table api_keys (
      id ${key} primary key, user_id ${user} not null, name text not null, hash ${key} not null unique,
      hint text not null, permissions text, created_at bigint not null, expires_at bigint, last_used_at bigint,
      used_until bigint not null
    );
    create index api_keys_user on api_keys (user_id);

    create table device_grants (
      hash ${key} primary key, user_code ${key} not null unique, client_id text not null, address text not null,
      user_agent text, status text not null, session_id ${key}, poll_interval integer not null,
      polled_at bigint not null, created_at bigint not null, expires_at bigint not null
    );

    create table workloads (id ${key} primary key, issuer ${key} not null, rule text not null);

    create table audit (id ${key} primary key, type ${key} not null, user_id ${key}, data text not null);
    create index audit_user on audit (user_id, id) where user_id is not null;

    create table outbox (
      id ${key} primary key references audit (id) on delete cascade, attempts integer not null, due_at bigint not null
    );
    create index outbox_due on outbox (due_at)`;

  for (const statement of statements.split(';')) await sql.raw(statement).execute(db);
}
