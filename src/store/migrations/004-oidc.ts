import { type Kysely, sql } from 'kysely';

/**
 * The OpenID provider shares no table of credentials with the operator's JWT. A replica of an older version would
 * publish its keys, and mint that JWT for its refresh tokens.
 */
export async function up(db: Kysely<unknown>, kind: 'sqlite' | 'postgres'): Promise<void> {
  const key = kind === 'postgres' ? 'text collate "C"' : 'text';
  const compact = kind === 'sqlite' ? 'without rowid' : '';
  const user = `${key} not null references users (id) on delete cascade`;
  const grant = `${key} references oidc_grants (id) on delete cascade`;

  const statements = `
    alter table sessions add column upstream_auth text;
    alter table sessions add column first_session_id text;

    create table definitions (
      kind ${key} not null, id ${key} not null, fields text not null, secrets text not null, epoch text not null,
      primary key (kind, id)
    );

    create table oidc_keys (
      kid ${key} primary key, algorithm text not null, public_jwk text not null, private_key text, source text not null,
      revoked integer not null, created_at bigint not null, signs_from bigint not null, used_until bigint not null
    );

    create table oidc_requests (hash ${key} primary key, request text not null, expires_at bigint not null);
    create index oidc_requests_expiry on oidc_requests (expires_at);

    create table oidc_grants (
      id ${key} primary key, kind text not null, user_id ${user}, client_id ${key} not null, resource_id ${key},
      scope text not null, sid text not null, sign_in ${key} not null, provider ${key}, subject ${key},
      upstream_sub ${key}, upstream_sid ${key}, upstream_auth text, authenticated_at bigint not null,
      created_at bigint not null, last_used_at bigint, expires_at bigint not null, ends_at bigint not null,
      used_until bigint not null
    );
    create index oidc_grants_user on oidc_grants (user_id, client_id);
    create index oidc_grants_client on oidc_grants (client_id, id);
    create index oidc_grants_resource on oidc_grants (resource_id, id) where resource_id is not null;
    create index oidc_grants_sign_in on oidc_grants (sign_in);
    create index oidc_grants_provider on oidc_grants (provider, upstream_sub);
    create index oidc_grants_upstream_sid on oidc_grants (upstream_sid) where upstream_sid is not null;
    create index oidc_grants_end on oidc_grants (ends_at);

    create table oidc_codes (
      hash ${key} primary key, grant_id ${grant} not null, request text not null, used integer not null,
      expires_at bigint not null
    );
    create index oidc_codes_grant on oidc_codes (grant_id);

    create table oidc_refresh_tokens (hash ${key} primary key, grant_id ${grant} not null, used_at bigint) ${compact};
    create index oidc_refresh_tokens_grant on oidc_refresh_tokens (grant_id);

    create table oidc_device_grants (
      hash ${key} primary key, user_code ${key} not null unique, client_id text not null, address text not null,
      user_agent text, status text not null, session_id ${key}, poll_interval integer not null,
      polled_at bigint not null, created_at bigint not null, expires_at bigint not null,
      request text not null, grant_id ${key}
    );
    create index oidc_device_grants_expiry on oidc_device_grants (expires_at);

    create table oidc_consents (
      user_id ${user}, client_id ${key} not null, resource_id ${key} not null, scope text not null,
      created_at bigint not null, primary key (user_id, client_id, resource_id)
    );
    create index oidc_consents_client on oidc_consents (client_id);
    create index oidc_consents_resource on oidc_consents (resource_id);

    create table oidc_dynamic_clients (
      id ${key} primary key, description text not null, approved integer not null, expires_at bigint not null,
      approved_by ${key} references users (id) on delete set null
    );
    create index oidc_dynamic_clients_approver on oidc_dynamic_clients (approved_by) where approved_by is not null;
    create index oidc_dynamic_clients_expiry on oidc_dynamic_clients (expires_at);
    create index oidc_dynamic_clients_approval on oidc_dynamic_clients (approved, expires_at);

    create table oidc_deleted_clients (id ${key} primary key, logout_uri text not null, expires_at bigint not null);
    create index oidc_deleted_clients_expiry on oidc_deleted_clients (expires_at);

    create table oidc_logouts (
      id ${key} primary key, client_id ${key} not null, sub text not null, sid text not null,
      attempts integer not null, due_at bigint not null, created_at bigint not null
    );
    create index oidc_logouts_due on oidc_logouts (due_at)`;

  for (const statement of statements.split(';')) await sql.raw(statement).execute(db);
}
