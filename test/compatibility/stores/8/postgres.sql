
SELECT pg_catalog.set_config('search_path', '', false);
CREATE TABLE passmint_recorded.api_keys (
    id text NOT NULL COLLATE pg_catalog."C",
    user_id text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    hash text NOT NULL COLLATE pg_catalog."C",
    hint text NOT NULL,
    permissions text,
    created_at bigint NOT NULL,
    expires_at bigint,
    last_used_at bigint,
    used_until bigint NOT NULL
);
CREATE TABLE passmint_recorded.audit (
    id text NOT NULL COLLATE pg_catalog."C",
    type text NOT NULL COLLATE pg_catalog."C",
    user_id text COLLATE pg_catalog."C",
    data text NOT NULL
);
CREATE TABLE passmint_recorded.change_counter (
    seq bigint NOT NULL
);
CREATE TABLE passmint_recorded.changes (
    seq bigint NOT NULL,
    kind text NOT NULL,
    target text NOT NULL,
    value bigint NOT NULL,
    expires_at bigint NOT NULL,
    sid text
);
CREATE TABLE passmint_recorded.definitions (
    kind text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL COLLATE pg_catalog."C",
    fields text NOT NULL,
    secrets text NOT NULL,
    epoch text NOT NULL
);
CREATE TABLE passmint_recorded.device_grants (
    hash text NOT NULL COLLATE pg_catalog."C",
    user_code text NOT NULL COLLATE pg_catalog."C",
    client_id text NOT NULL,
    address text NOT NULL,
    user_agent text,
    status text NOT NULL,
    session_id text COLLATE pg_catalog."C",
    poll_interval integer NOT NULL,
    polled_at bigint NOT NULL,
    created_at bigint NOT NULL,
    expires_at bigint NOT NULL
);
CREATE TABLE passmint_recorded.handoffs (
    hash text NOT NULL COLLATE pg_catalog."C",
    session_id text NOT NULL COLLATE pg_catalog."C",
    binding text NOT NULL,
    next text NOT NULL,
    status text NOT NULL,
    expires_at bigint NOT NULL
);
CREATE TABLE passmint_recorded.identities (
    provider text NOT NULL COLLATE pg_catalog."C",
    subject text NOT NULL COLLATE pg_catalog."C",
    user_id text NOT NULL COLLATE pg_catalog."C",
    facts text NOT NULL,
    created_at bigint NOT NULL,
    last_login_at bigint,
    checked_at bigint
);
CREATE TABLE passmint_recorded.kysely_migration (
    name character varying(255) NOT NULL,
    "timestamp" character varying(255) NOT NULL
);
CREATE TABLE passmint_recorded.login_domains (
    domain text NOT NULL COLLATE pg_catalog."C",
    provider text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE passmint_recorded.meta (
    name text NOT NULL COLLATE pg_catalog."C",
    value text NOT NULL
);
CREATE TABLE passmint_recorded.names (
    hash text NOT NULL COLLATE pg_catalog."C",
    holder text NOT NULL
);
CREATE TABLE passmint_recorded.oidc_codes (
    hash text NOT NULL COLLATE pg_catalog."C",
    grant_id text NOT NULL COLLATE pg_catalog."C",
    request text NOT NULL,
    used integer NOT NULL,
    expires_at bigint NOT NULL
);
CREATE TABLE passmint_recorded.oidc_consents (
    user_id text NOT NULL COLLATE pg_catalog."C",
    client_id text NOT NULL COLLATE pg_catalog."C",
    resource_id text NOT NULL COLLATE pg_catalog."C",
    scope text NOT NULL,
    created_at bigint NOT NULL
);
CREATE TABLE passmint_recorded.oidc_deleted_clients (
    id text NOT NULL COLLATE pg_catalog."C",
    logout_uri text NOT NULL,
    expires_at bigint NOT NULL
);
CREATE TABLE passmint_recorded.oidc_device_grants (
    hash text NOT NULL COLLATE pg_catalog."C",
    user_code text NOT NULL COLLATE pg_catalog."C",
    client_id text NOT NULL,
    address text NOT NULL,
    user_agent text,
    status text NOT NULL,
    session_id text COLLATE pg_catalog."C",
    poll_interval integer NOT NULL,
    polled_at bigint NOT NULL,
    created_at bigint NOT NULL,
    expires_at bigint NOT NULL,
    request text NOT NULL,
    grant_id text COLLATE pg_catalog."C"
);
CREATE TABLE passmint_recorded.oidc_dynamic_clients (
    id text NOT NULL COLLATE pg_catalog."C",
    description text NOT NULL,
    approved integer NOT NULL,
    expires_at bigint NOT NULL,
    approved_by text COLLATE pg_catalog."C"
);
CREATE TABLE passmint_recorded.oidc_grants (
    id text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL,
    user_id text NOT NULL COLLATE pg_catalog."C",
    client_id text NOT NULL COLLATE pg_catalog."C",
    resource_id text COLLATE pg_catalog."C",
    scope text NOT NULL,
    sid text NOT NULL,
    sign_in text NOT NULL COLLATE pg_catalog."C",
    provider text COLLATE pg_catalog."C",
    subject text COLLATE pg_catalog."C",
    upstream_sub text COLLATE pg_catalog."C",
    upstream_sid text COLLATE pg_catalog."C",
    upstream_auth text,
    authenticated_at bigint NOT NULL,
    created_at bigint NOT NULL,
    last_used_at bigint,
    expires_at bigint NOT NULL,
    ends_at bigint NOT NULL,
    used_until bigint NOT NULL,
    recheck_id text COLLATE pg_catalog."C"
);
CREATE TABLE passmint_recorded.oidc_keys (
    kid text NOT NULL COLLATE pg_catalog."C",
    algorithm text NOT NULL,
    public_jwk text NOT NULL,
    private_key text,
    source text NOT NULL,
    revoked integer NOT NULL,
    created_at bigint NOT NULL,
    signs_from bigint NOT NULL,
    used_until bigint NOT NULL
);
CREATE TABLE passmint_recorded.oidc_logouts (
    id text NOT NULL COLLATE pg_catalog."C",
    client_id text NOT NULL COLLATE pg_catalog."C",
    sub text NOT NULL,
    sid text NOT NULL,
    attempts integer NOT NULL,
    due_at bigint NOT NULL,
    created_at bigint NOT NULL
);
CREATE TABLE passmint_recorded.oidc_refresh_tokens (
    hash text NOT NULL COLLATE pg_catalog."C",
    grant_id text NOT NULL COLLATE pg_catalog."C",
    used_at bigint
);
CREATE TABLE passmint_recorded.oidc_requests (
    hash text NOT NULL COLLATE pg_catalog."C",
    request text NOT NULL,
    expires_at bigint NOT NULL
);
CREATE TABLE passmint_recorded.outbox (
    id text NOT NULL COLLATE pg_catalog."C",
    attempts integer NOT NULL,
    due_at bigint NOT NULL,
    traceparent text
);
CREATE TABLE passmint_recorded.pending_logins (
    hash text NOT NULL COLLATE pg_catalog."C",
    binding text COLLATE pg_catalog."C",
    request text NOT NULL,
    used integer NOT NULL,
    expires_at bigint NOT NULL
);
CREATE TABLE passmint_recorded.provider_bindings (
    provider text NOT NULL COLLATE pg_catalog."C",
    upstream text NOT NULL,
    user_id_field text NOT NULL,
    epoch text NOT NULL
);
CREATE TABLE passmint_recorded.providers (
    id text NOT NULL COLLATE pg_catalog."C",
    label text NOT NULL,
    namespace text NOT NULL,
    listed integer NOT NULL,
    fields text NOT NULL,
    secrets text NOT NULL
);
CREATE TABLE passmint_recorded.rechecks (
    id text NOT NULL COLLATE pg_catalog."C",
    provider text NOT NULL,
    upstream text NOT NULL,
    credential text NOT NULL,
    family text NOT NULL COLLATE pg_catalog."C",
    checked_at bigint NOT NULL,
    failed_at bigint NOT NULL,
    refused integer NOT NULL,
    locked_by text,
    locked_at bigint NOT NULL,
    review_at bigint NOT NULL
);
CREATE TABLE passmint_recorded.refresh_tokens (
    hash text NOT NULL COLLATE pg_catalog."C",
    session_id text NOT NULL COLLATE pg_catalog."C",
    used_at bigint
);
CREATE TABLE passmint_recorded.removals (
    kind text NOT NULL,
    id text NOT NULL,
    actor text NOT NULL,
    upstream text
);
CREATE TABLE passmint_recorded.sessions (
    id text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL,
    user_id text COLLATE pg_catalog."C",
    provider text COLLATE pg_catalog."C",
    subject text COLLATE pg_catalog."C",
    upstream_sub text COLLATE pg_catalog."C",
    upstream_sid text COLLATE pg_catalog."C",
    id_token text,
    data text,
    client text,
    address text,
    replaced_by text COLLATE pg_catalog."C",
    created_at bigint NOT NULL,
    authenticated_at bigint NOT NULL,
    last_seen_at bigint NOT NULL,
    expires_at bigint NOT NULL,
    ends_at bigint NOT NULL,
    browser_id text,
    upstream_auth text,
    first_session_id text,
    proxy_origin text,
    recheck_id text COLLATE pg_catalog."C"
);
CREATE TABLE passmint_recorded.signing_keys (
    kid text NOT NULL COLLATE pg_catalog."C",
    algorithm text NOT NULL,
    public_jwk text NOT NULL,
    private_key text,
    source text NOT NULL,
    revoked integer NOT NULL,
    created_at bigint NOT NULL,
    signs_from bigint NOT NULL,
    used_until bigint NOT NULL
);
CREATE TABLE passmint_recorded.teams (
    id text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    created_at bigint NOT NULL
);
CREATE TABLE passmint_recorded.test_logins (
    id text NOT NULL,
    provider text NOT NULL,
    next text NOT NULL,
    started integer NOT NULL,
    result text,
    expires_at bigint NOT NULL
);
CREATE TABLE passmint_recorded.tickets (
    hash text NOT NULL COLLATE pg_catalog."C",
    user_id text COLLATE pg_catalog."C",
    expires_at bigint NOT NULL
);
CREATE TABLE passmint_recorded.user_terms (
    term text NOT NULL COLLATE pg_catalog."C",
    user_id text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE passmint_recorded.users (
    id text NOT NULL COLLATE pg_catalog."C",
    username text NOT NULL,
    username_key text NOT NULL COLLATE pg_catalog."C",
    email text,
    email_key text COLLATE pg_catalog."C",
    profile text NOT NULL,
    permissions text NOT NULL,
    disabled integer NOT NULL,
    team_id text COLLATE pg_catalog."C",
    invited_at_provider text,
    version integer NOT NULL,
    created_at bigint NOT NULL,
    last_login_at bigint,
    pending integer DEFAULT 0 NOT NULL
);
CREATE TABLE passmint_recorded.workloads (
    id text NOT NULL COLLATE pg_catalog."C",
    issuer text NOT NULL COLLATE pg_catalog."C",
    rule text NOT NULL
);
INSERT INTO passmint_recorded.api_keys VALUES ('01a2a91e-a341-70b1-a897-f41e52739ddb', '01a2a91e-a271-7095-910b-fe12934f2a27', 'laptop', 'XZ4rR7A9BkbHFySCndWQQOppSRvHXIYioFmeUdajzAs', 'pmk_PRu-', NULL, 1798133687105, NULL, NULL, 0);
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a24e-7091-b4a9-c94157287fb9', 'provider.changed', NULL, '{"provider":"corp","change":"created","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a255-7092-ab02-0a5213e00341', 'workload.changed', NULL, '{"workload":"deploy","change":"saved","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a25a-7094-acbc-c36496e05905', 'user.registered', '01a2a91e-a258-7093-a0f1-058c3c23276a', '{"user_id":"01a2a91e-a258-7093-a0f1-058c3c23276a","username":"invited","email":"eve@example.org","provider":"oauth2","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a27a-7097-97d4-267392557c9a', 'user.registered', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"user_id":"01a2a91e-a271-7095-910b-fe12934f2a27","username":"ada","provider":"oauth2","email":"ada@example.org"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a27b-7098-8e9c-80c683460691', 'team.assigned', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"user_id":"01a2a91e-a271-7095-910b-fe12934f2a27","username":"ada","provider":"oauth2","team":{"id":"blue","name":"Blue"}}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a27c-7099-add5-de84586474ad', 'login.succeeded', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"user_id":"01a2a91e-a271-7095-910b-fe12934f2a27","username":"ada","provider":"oauth2","address":"127.0.0.1"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a291-709b-ab45-109d5ac7bcee', 'login.succeeded', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"user_id":"01a2a91e-a271-7095-910b-fe12934f2a27","username":"ada","provider":"oauth2","address":"127.0.0.1"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a2a6-709e-a363-16441c9a65f1', 'user.registered', '01a2a91e-a2a3-709c-9a4b-602f34342364', '{"user_id":"01a2a91e-a2a3-709c-9a4b-602f34342364","username":"bob","provider":"oauth2","email":"bob@example.org"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a2a7-709f-a59d-f58098158598', 'login.succeeded', '01a2a91e-a2a3-709c-9a4b-602f34342364', '{"user_id":"01a2a91e-a2a3-709c-9a4b-602f34342364","username":"bob","provider":"oauth2","address":"127.0.0.1"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a2d9-70a4-9f8a-d6100b52d946', 'identity.connected', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"user_id":"01a2a91e-a271-7095-910b-fe12934f2a27","username":"ada","provider":"corp","provider_user_id":"ada","rule":"connecting"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a2dd-70a5-bfe8-62bde8525b50', 'user.permissions_changed', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"user_id":"01a2a91e-a271-7095-910b-fe12934f2a27","username":"ada","actor":"admin-token","permissions":["search","write"],"previous_permissions":["search","retrieve"]}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a2e6-70a6-97d4-a70137562d57', 'logout', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"user_id":"01a2a91e-a271-7095-910b-fe12934f2a27","reason":"user"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a2f5-70a7-bd23-60cb46c4b2da', 'user.disabled', '01a2a91e-a2a3-709c-9a4b-602f34342364', '{"user_id":"01a2a91e-a2a3-709c-9a4b-602f34342364","username":"bob","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a3fc-70cb-8793-d7cf795f5b38', 'provider.changed', NULL, '{"provider":"corp","change":"updated","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a411-70cd-b91e-508008e3a813', 'login.succeeded', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"user_id":"01a2a91e-a271-7095-910b-fe12934f2a27","username":"ada","provider":"corp","address":"127.0.0.1"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a2ba-70a2-936c-586b88e2abcf', 'user.registered', '01a2a91e-a2b8-70a0-8060-d07dfa28f91f', '{"user_id":"01a2a91e-a2b8-70a0-8060-d07dfa28f91f"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a2bb-70a3-826a-8528e6d8e958', 'login.succeeded', '01a2a91e-a2b8-70a0-8060-d07dfa28f91f', '{"user_id":"01a2a91e-a2b8-70a0-8060-d07dfa28f91f"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a307-70a8-a227-1b24721309c2', 'user.deleted', '01a2a91e-a2b8-70a0-8060-d07dfa28f91f', '{"user_id":"01a2a91e-a2b8-70a0-8060-d07dfa28f91f","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a324-70ae-ad80-4bf6f995f6a2', 'login.succeeded', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"user_id":"01a2a91e-a271-7095-910b-fe12934f2a27","username":"ada","provider":"oauth2","client":"tv","address":"127.0.0.1"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a339-70b0-9abb-8089080ee334', 'key.rotated', NULL, '{"kid":"FLkdt6iQIpEyyJL4EpzqpdbkAcQqpMshI5rJaikEHWI","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a343-70b2-b2b3-db512c25457c', 'api_key.created', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"user_id":"01a2a91e-a271-7095-910b-fe12934f2a27","key_id":"01a2a91e-a341-70b1-a897-f41e52739ddb","name":"laptop","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a349-70b3-ba32-91d1773ed00e', 'resource.changed', NULL, '{"resource":"lab","change":"created","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a352-70b4-b2d8-9e8034ba47e0', 'client.changed', NULL, '{"client":"gone","change":"created","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a35d-70b5-b776-766a6ce3efe3', 'client.changed', NULL, '{"client":"gone","change":"deleted","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a365-70b6-bb90-e789799266e3', 'client.changed', NULL, '{"client":"wiki","change":"created","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a36d-70b7-a960-c1b34e0a2dea', 'client.registered', NULL, '{"client":"_iCxz9PwJl6-ToBm2i5YvR3mbItnfhPgrCHC7HOOcuTI","label":"An unnamed application"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a379-70b9-850f-e0d6254af30a', 'login.succeeded', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"user_id":"01a2a91e-a271-7095-910b-fe12934f2a27","username":"ada","provider":"oauth2","address":"127.0.0.1"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a387-70bb-9916-3a5d3431f665', 'login.succeeded', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"user_id":"01a2a91e-a271-7095-910b-fe12934f2a27","username":"ada","provider":"oauth2","address":"127.0.0.1"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a393-70bd-9917-ea2421449be5', 'client.authorized', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"user_id":"01a2a91e-a271-7095-910b-fe12934f2a27","username":"ada","client":"chat","scope":"openid profile email groups","grant":"01a2a91e-a38f-70bc-9780-03a79c675972.QcFhg2Ng"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a3a9-70c1-bb4c-e81b6e6e2ccc', 'logout', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"user_id":"01a2a91e-a271-7095-910b-fe12934f2a27","reason":"user"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a3c1-70c3-a341-133bc9314bb5', 'client.authorized', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"user_id":"01a2a91e-a271-7095-910b-fe12934f2a27","username":"ada","client":"wiki","scope":"openid profile email groups","grant":"01a2a91e-a3bd-70c2-a39f-dd35f5f744c3.0WH3Uxq8"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a3de-70c7-a3ce-3c8024d259be', 'client.authorized', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"user_id":"01a2a91e-a271-7095-910b-fe12934f2a27","username":"ada","client":"_iCxz9PwJl6-ToBm2i5YvR3mbItnfhPgrCHC7HOOcuTI","resource":"lab","scope":"read","grant":"01a2a91e-a3d9-70c6-adc2-4f0c9f525519.wP0yA8A2"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a3ec-70ca-8d81-90d5a9b905d2', 'client.authorized', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"user_id":"01a2a91e-a271-7095-910b-fe12934f2a27","username":"ada","client":"wiki","scope":"openid profile email groups","grant":"01a2a91e-a3e9-70c9-9dff-f81743693f70.0WH3Uxq8"}');
INSERT INTO passmint_recorded.audit VALUES ('01a2a91e-a43a-70cf-9dc8-6fd397699139', 'site.changed', NULL, '{"site":"docs","change":"created","actor":"admin-token"}');
INSERT INTO passmint_recorded.change_counter VALUES (20);
INSERT INTO passmint_recorded.changes VALUES (1, 'keys', '', 0, 1798137286800, NULL);
INSERT INTO passmint_recorded.changes VALUES (2, 'keys', '', 0, 1798137286809, NULL);
INSERT INTO passmint_recorded.changes VALUES (3, 'provider', 'corp', 0, 1798137286861, NULL);
INSERT INTO passmint_recorded.changes VALUES (4, 'keys', '', 0, 1798137286898, NULL);
INSERT INTO passmint_recorded.changes VALUES (5, 'session', 'JnW-yzKSmUPJF-9zXc0WtnF14ifuhde8bivX559SfyM', 0, 1798738546927, NULL);
INSERT INTO passmint_recorded.changes VALUES (6, 'session', 'wnFkpQVH6V7iF6b3qXms0gvb9LEFRK0Te-UynNyziHA', 0, 1798738546947, NULL);
INSERT INTO passmint_recorded.changes VALUES (7, 'name', 'qfXKTsDAcvKwR7aqM5AzCuuwZ0S4MjNJ4tV8sdrbHkU', 9007199254740991, 1800812087028, NULL);
INSERT INTO passmint_recorded.changes VALUES (8, 'session', '2Ij8FOhtRrhBkRPuO4jBKtRs4Uat8EiLa25As4H7OO8', 0, 1798738546968, NULL);
INSERT INTO passmint_recorded.changes VALUES (9, 'name', '93UchuiIBY-RnKEvl3JGIaIRifeSwrWDMnFXzmfEqvY', 1798133687043, 1800812087043, NULL);
INSERT INTO passmint_recorded.changes VALUES (10, 'token', '01a2a91e-a30e-70ac-98f6-3154750d7532', 1798133687054, 1798220087000, '01a2a91e-a30d-70ab-ba25-9d5434faec6e.91Itvw3JpC6tUYQ8');
INSERT INTO passmint_recorded.changes VALUES (11, 'keys', '', 0, 1798137287097, NULL);
INSERT INTO passmint_recorded.changes VALUES (12, 'resource', 'lab', 0, 1798137287112, NULL);
INSERT INTO passmint_recorded.changes VALUES (13, 'client', 'gone', 0, 1798137287121, NULL);
INSERT INTO passmint_recorded.changes VALUES (14, 'client', 'gone', 0, 1798137287133, NULL);
INSERT INTO passmint_recorded.changes VALUES (15, 'client', 'wiki', 0, 1798137287141, NULL);
INSERT INTO passmint_recorded.changes VALUES (16, 'keys', '', 0, 1798137287192, NULL);
INSERT INTO passmint_recorded.changes VALUES (17, 'session', '01a2a91e-a38f-70bc-9780-03a79c675972.QcFhg2Ng', 0, 1798137347000, 't9e42JLuTXHVJbNLfBmoDGNBxioyPdlnwnpAV7DVPes');
INSERT INTO passmint_recorded.changes VALUES (18, 'session', 'IidnePUYIpnfrwth5RwkZE_HG9B2PdHW1n0xlHOfbT8', 0, 1798738547173, NULL);
INSERT INTO passmint_recorded.changes VALUES (19, 'provider', 'corp', 0, 1798137287291, NULL);
INSERT INTO passmint_recorded.changes VALUES (20, 'site', 'docs', 0, 1798137287352, NULL);
INSERT INTO passmint_recorded.definitions VALUES ('resource', 'lab', '{"url":"https://lab.test","scopes":["read"],"dynamic_clients":true}', '[]', 'WmQqbxleV-JpKp-8wvMxISRFspaNPC0qRqlbfmqmJOw');
INSERT INTO passmint_recorded.definitions VALUES ('client', 'wiki', '{"redirect_uris":["https://wiki.test/callback"],"grant_types":["authorization_code","refresh_token","device_code"],"consent":true}', '[{"hash":"_1Ba3RIgJk1GraPQJGeBxCxVo1X1OvH1bfTTRuq76Xg"}]', 'uId6STqfEYnhqAkgFFlUe-iP8L3XdUoilwiRT49dLeM');
INSERT INTO passmint_recorded.definitions VALUES ('site', 'docs', '{"origins":["https://docs.test"]}', '[]', 'SEoo_hPi9z6JnCimDpGqGhxy5D76Q7paPK00mIK0v_E');
INSERT INTO passmint_recorded.device_grants VALUES ('c5PKD0cN5cMXGWXVPC0NlnBBeN6MnFayXMaamu1CPfM', 'EWiXm6uXvxiEFfNMAODUSiwQRrzlHFXdWqHlq4UsFP0', 'tv', '127.0.0.1', NULL, 'approved', 'PQGuUiHQ1duDYfGbyo3JSHVi6-7lsANPILcLTQNPnUQ', 5000, 0, 1798133687083, 1798134287083);
INSERT INTO passmint_recorded.handoffs VALUES ('MZjb-NBycBQkkhWvZsKwq9_NG0OGEsCWcIHILATMpTk', 'K1kD3JHRccKdzhvCXjilFjO9VvRdZKzyfsz0bGyh8LY', 'bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb', 'https://docs.test/', 'open', 1798133747375);
INSERT INTO passmint_recorded.identities VALUES ('oauth2', 'bob', '01a2a91e-a2a3-709c-9a4b-602f34342364', '{"email":"bob@example.org","email_verified":true,"domain":"example.org"}', 1798133686946, 1798133686946, NULL);
INSERT INTO passmint_recorded.identities VALUES ('oauth2', 'ada', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"email":"ada@example.org","email_verified":true,"domain":"example.org","groups":["ops"]}', 1798133686895, 1798133687173, NULL);
INSERT INTO passmint_recorded.identities VALUES ('corp', 'ada', '01a2a91e-a271-7095-910b-fe12934f2a27', '{"email":"ada@example.org","email_verified":true,"domain":"example.org","groups":["ops"]}', 1798133686994, 1798133687309, NULL);
INSERT INTO passmint_recorded.kysely_migration VALUES ('001-initial', '2026-12-24T17:34:46.704Z');
INSERT INTO passmint_recorded.kysely_migration VALUES ('002-revocations', '2026-12-24T17:34:46.709Z');
INSERT INTO passmint_recorded.kysely_migration VALUES ('003-large-stores', '2026-12-24T17:34:46.717Z');
INSERT INTO passmint_recorded.kysely_migration VALUES ('004-oidc', '2026-12-24T17:34:46.754Z');
INSERT INTO passmint_recorded.kysely_migration VALUES ('005-sites', '2026-12-24T17:34:46.758Z');
INSERT INTO passmint_recorded.kysely_migration VALUES ('006-recheck', '2026-12-24T17:34:46.764Z');
INSERT INTO passmint_recorded.kysely_migration VALUES ('007-approval', '2026-12-24T17:34:46.774Z');
INSERT INTO passmint_recorded.kysely_migration VALUES ('008-tracing', '2026-12-24T17:34:46.774Z');
INSERT INTO passmint_recorded.login_domains VALUES ('corp.test', 'corp');
INSERT INTO passmint_recorded.meta VALUES ('data_key', 'eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0..LJjl0H7pgmDZPHwt.TJsD6Wna_UY9SWdf4Z2X1yFmIwUXGgKQ6ISuyIy_WmFdSfWdAE-wWRtjWg.iMTTj24aIFQBY8Xi_maBKw');
INSERT INTO passmint_recorded.meta VALUES ('clock', '{"trusted":1798133686794,"seen":1798133686794,"since":1798133686794}');
INSERT INTO passmint_recorded.meta VALUES ('environment_clients', '[{"id":"chat","epoch":"environment","isServed":true}]');
INSERT INTO passmint_recorded.names VALUES ('UWCdbJ70WvU6fGBybGBQA-lF2Yfyoei-JtBmF8Q-zJw', 'workload');
INSERT INTO passmint_recorded.names VALUES ('Fk5M47LQMTbfvizi9HfjjYvousmzqixvvCJA-XX96ys', 'user');
INSERT INTO passmint_recorded.names VALUES ('rtdQXrN1gifpyos6DLHoFJJAmG88cEiWSjWdBgVHne8', 'user');
INSERT INTO passmint_recorded.names VALUES ('qfXKTsDAcvKwR7aqM5AzCuuwZ0S4MjNJ4tV8sdrbHkU', 'user');
INSERT INTO passmint_recorded.names VALUES ('93UchuiIBY-RnKEvl3JGIaIRifeSwrWDMnFXzmfEqvY', 'deleted sDNERg6aVJwI-C4tGbd64n4zuzag0fus9B7KWh1Bv_g');
INSERT INTO passmint_recorded.oidc_codes VALUES ('h5POXUZ1uHFmRLuHjv1QcGdvL_y8tLmjSTChsKkkwsE', '01a2a91e-a3bd-70c2-a39f-dd35f5f744c3.0WH3Uxq8', '{"redirectUri":"https://wiki.test/callback","challenge":"A1R8MxRBIuuyqWgIhiB51PqEgEENYcY4O3aryx6U4P0"}', 1, 1798133747228);
INSERT INTO passmint_recorded.oidc_codes VALUES ('I4zGU62SgCLb7amhonaF_heKQGrOSO2QNTAHSvHQnn8', '01a2a91e-a3d9-70c6-adc2-4f0c9f525519.wP0yA8A2', '{"redirectUri":"http://localhost/callback","challenge":"xv42hICpE09pxZd43aZma5_biNzOmupFOeqBi2n7Tm0"}', 1, 1798133747256);
INSERT INTO passmint_recorded.oidc_codes VALUES ('iu1uaFBJzpTRtTCJ9K7WbL3-l6-RXicIbb3Kc0TXGQI', '01a2a91e-a3e9-70c9-9dff-f81743693f70.0WH3Uxq8', '{"redirectUri":"https://wiki.test/callback"}', 0, 1798133747273);
INSERT INTO passmint_recorded.oidc_consents VALUES ('01a2a91e-a271-7095-910b-fe12934f2a27', 'wiki', '', 'openid profile email groups', 1798133687233);
INSERT INTO passmint_recorded.oidc_consents VALUES ('01a2a91e-a271-7095-910b-fe12934f2a27', '_iCxz9PwJl6-ToBm2i5YvR3mbItnfhPgrCHC7HOOcuTI', 'lab', 'read', 1798133687262);
INSERT INTO passmint_recorded.oidc_deleted_clients VALUES ('gone', 'https://127.0.0.1/never-called', 1798137287132);
INSERT INTO passmint_recorded.oidc_device_grants VALUES ('AlLrPyYSZuUzkXYHcw23wrnmxLKRsCnydTzS1nmG4h0', '5xBHWMeWIH507pRdsIb3XpFJihywbVDhNdsNE4-OjeQ', 'wiki', '127.0.0.1', NULL, 'pending', NULL, 5000, 0, 1798133687282, 1798134287282, '{"client_id":"wiki","resource_id":null,"scope":""}', NULL);
INSERT INTO passmint_recorded.oidc_dynamic_clients VALUES ('_iCxz9PwJl6-ToBm2i5YvR3mbItnfhPgrCHC7HOOcuTI', '{"label":"An unnamed application","redirect_uris":["http://localhost/callback"],"grant_types":["authorization_code","refresh_token"],"secrets":[]}', 1, 1808501687159, '01a2a91e-a271-7095-910b-fe12934f2a27');
INSERT INTO passmint_recorded.oidc_grants VALUES ('01a2a91e-a3bd-70c2-a39f-dd35f5f744c3.0WH3Uxq8', 'browser', '01a2a91e-a271-7095-910b-fe12934f2a27', 'wiki', NULL, 'openid profile email groups', 'GPkLaY-j0DnPejT29sBQwENvl1FwZdili4VghWSfANk', '1M7QxUtjJYr9_f9K92eRVdqJckteoXKaqPTSM18H6bY', 'oauth2', 'ada', 'ada', NULL, NULL, 1798133687159, 1798133687229, 1798133687243, 1800725687159, 1798738487238, 1798137287000, NULL);
INSERT INTO passmint_recorded.oidc_grants VALUES ('01a2a91e-a3d9-70c6-adc2-4f0c9f525519.wP0yA8A2', 'browser', '01a2a91e-a271-7095-910b-fe12934f2a27', '_iCxz9PwJl6-ToBm2i5YvR3mbItnfhPgrCHC7HOOcuTI', 'lab', 'read', 'zGXOjxhLZ-btaZyuCc2VF-FTJ_-Y31xegLMbWu0-ag8', '1M7QxUtjJYr9_f9K92eRVdqJckteoXKaqPTSM18H6bY', 'oauth2', 'ada', 'ada', NULL, NULL, 1798133687159, 1798133687257, 1798133687268, 1800725687159, 1798738487266, 1798137287000, NULL);
INSERT INTO passmint_recorded.oidc_grants VALUES ('01a2a91e-a3e9-70c9-9dff-f81743693f70.0WH3Uxq8', 'browser', '01a2a91e-a271-7095-910b-fe12934f2a27', 'wiki', NULL, 'openid profile email groups', 'GPkLaY-j0DnPejT29sBQwENvl1FwZdili4VghWSfANk', '1M7QxUtjJYr9_f9K92eRVdqJckteoXKaqPTSM18H6bY', 'oauth2', 'ada', 'ada', NULL, NULL, 1798133687159, 1798133687273, NULL, 1800725687159, 1798133747273, 0, NULL);
INSERT INTO passmint_recorded.oidc_keys VALUES ('FQOtJNefVI66fgMtzTmLVFLXOvlT90wy6ezkS6N9qdc', 'RS256', '{"kty":"RSA","n":"ta9DXSHHGqmDo1WfMsvxO3ObFcrfR_Ukjnno3zqv-UaWPAVSH9Zrvb9GLo8zjn_6ZM8CuW1N4w2XAso9kSytcIbnbKAtXMpogYWuZyPSNv5zjOZnfbBcZe6N35AfY0rtUpKBxaDrqfxovcSspO8jGEACN6-Qep-eGZiKwWuciXX3n83Q-IVRMVc7J9EAF3mkLObfH1jkiH-epWnQFB9BDtx43YYatl1PAS3tlYzuJy1Mu_mXchkCJpMmO2S8GKBOS8vdosKsYnBqfkImbdxz_mCBEutgUBFFpjlP0azTWjl9m8yQsYuoePnyWoOvLtkdakba9RfLCGc4TE-5vJWN0w","e":"AQAB","kid":"FQOtJNefVI66fgMtzTmLVFLXOvlT90wy6ezkS6N9qdc","alg":"RS256","use":"sig"}', 'eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0.._2BHQKQ64CxP4yMJ._yihnwoex6lIADdOZxT8L9d6aFRac0Dv02AnTqz4DEZmWEnb3a9av3HU_S4FcomXy02rN9nC8FgVrAey4_Yu2DvYEbDN4TSQ4i9I0jBFR8kObNizx53kk7hy-6jwTulrMAaD38pZWNArjHZRs5uech_A3JksujlwFZfJmW4AIDb1F71cmlwaV5_2Hll2sRVPK2MSKtdxONI6kLS31JMp2jyqaFHzOrTcVydNmDwKUWV-jM8-Kr-SrTX8-_a21pYOYfRcIXmMyKwT75NZB7x82iAKQncsVsJsR6qboLywIb0Ssh9I7TTm9OuKtD91-yvQbeQXxr_CI0HqneDpLdBlx0LdZe5tb5PNPanTIPs3hx916Yu_12EcGsdywoNiAXAOn47xMlPjf35vErNDosrmKLSTofBLWsJ8vCCSDMQeoNhUURwXJhUlXDJWZ7f3-8Adhwvz7XNknxPla2rphMel4QaZdSfrC8UThf4cWCKrCCBW5r3BT1DIK_BDxjS7SgNkQyaLM8_N6BT98F6eGp0Qp0FovDwx-3h0RW8NTwR1reTn9rGRuyKaF6sT3gWr114rjyPDrb9hGZVa-kfNVSBi4_LI4w0BtucTQXDQ1F9tMZDF27BeC52XDFKqC6QFuyjLTBu5YhUP7NIIhKCdB8JJKMOjqTo7rS6PZzNVjLL0asWK8QLj_FJF-CJPzjz4gJASyhejGuk8uuvGGMKRWti1_feepU4yoch0t6O9x6h-YFNBZy62ormysp9QIL-vWpMmgJUUPC7CwfRWxaSoB-mPCjT48etuR4U7H4SFCGORHfjh6WRmjrgb9FT9pCcsXtlLAL8sqDNK2Bw6JMrdgus6-7mbb32DzSHry7dt6Thqvzi2P2F8gVHtdGrQJdZv4NjdAothKD1MlrxpktPhIS-ilE-EPywD4fhsnXx4okksV32VUsKIjppX5mOFnReW61y4eEAWbhrUkbwWp_ZUujXq97cIaI2Nug5cVrKX7gpGnWRThBk0KPPqTk3JqasNOdVBL2p1GlbsOKi-lpxxjVkeqAV-6bSDqitn3KdTAH_LcmDgTQ51IaN80TgIjmlofsbFiCKgrjrgwkJr3XbaxwlVl_ZZdB5cRqYCPT0qNkIwEa9k5dU0idxdILzGZqViI2xxapcAsaskMAtGcKPnBOVq4yHqxfbX8jKj-tyT18HGuycE4eFD3Awio61jT-qnxor8udLo_540rUcz61tSUZmR3Ds2mONwjRZVuc5aBcG1M4iPMbH7UpcAjmqL8DCAPgLe0sKotM5ajC8rj1o8JNHGJ8xhYrFWTYyPLP1h2LsaZWAdFRvXhqDVedwrbdpD-ZJQyGX_uufrHhZtTdTz-C3xmil_nBat8379rIELfMdXy9K0koofKyqmcPALfXz_nttDTUHCd0shoihJuI1SzkkQAFBmQrW69qUOjZmYnmo6LwuAWyiiDnm7v2WJoU_dXB4CDL6Fua_wpJeswngsdun_q1UmnD72GAMm2HXi0He2u8Bd6oCJ2W4YpZ__qh5Pgd7hQzSsOJ1I3_apHhsyf-ChPkFprxp_timaj668XUPwegFkM6d8GHSJJweeds88Pk77oXv7MT2A4GW35aI5BSu0DsXnw-jBf196M_Dlc7s3HXHD4V3grtCrgks1uMsEgVFVvz9Qea2Ds_lS0V65KRKSpCnlEovcYaW5ebnfy06NZNYsQQqqBJmyyc8HQHE5GRB8Pbbpu62WRIMfdz9xCZBBZV6si9_tecxixsAg-LMQ00Vyj1gUSlckGnuhgJPJH0zam0dpf-muDzdn-yKGIm78OrlfhYzaHgJkKVqa7qVvuv5jX_a2HnNd0bMWhH2E-s8zPlcVK15nRbia6tCevORwNwVDlYMjgttxvN_Ev-3prthq4a4m8asyBvWqTujov3TuVLWxGV2gIB0KySxYEEbxHtOMGCU-j5y-fVrM7om_Sz7h3CDhkfOOFJ60Ue_WlnelWmvaSZhzsKz6rlWx7LZXuYEMIyNkZoQ4RgHfMC73st_qSqYXAn6Mjwyo1c0TR8Kwk9gLPBcoinhaAnT4IRroEXeAVxzThSTNgIJnAXQHRpxJYsP54h2XCQfo2Ks3Dai4BVWy-Y9pbzdkghxIlpwTUAHfq6s4Pd8U8DClNu7lauRu55R4Dr_hw2PSWe5xR6chnoNt3HwFPQNipakh5nDanuSO4v5rT3m5udcsKkvEYegvhQg_By5OXL-ftidVj0rdT4_XUh9tZM_lQGtBNFmumyVg5dK0xi6p.nezRa03_BHbZogc_7oy8mw', 'own', 0, 1798133686806, 1798133686806, 1798137587000);
INSERT INTO passmint_recorded.oidc_logouts VALUES ('01a2a91e-a3a7-70c0-9a6b-7084785befbf', 'chat', '01a2a91e-a271-7095-910b-fe12934f2a27', 'uB2jUyYzrwQaTcmG8vOrAPPCs8S6vQqsR-ZajhTofBQ', 1, 1798133689349, 1798133687207);
INSERT INTO passmint_recorded.oidc_refresh_tokens VALUES ('VGe1URU6pSTQRGqT8m0NJZMl4MISx0SFjB9-RKQmJEQ', '01a2a91e-a3bd-70c2-a39f-dd35f5f744c3.0WH3Uxq8', NULL);
INSERT INTO passmint_recorded.oidc_refresh_tokens VALUES ('T_0D7dext91VUyUNGVjy4hu3lD2wLTwTycpsYcVAOdQ', '01a2a91e-a3d9-70c6-adc2-4f0c9f525519.wP0yA8A2', NULL);
INSERT INTO passmint_recorded.oidc_requests VALUES ('zN7d-OUzFZyAYc98LbuHYvqRa4rHwMHwDt0-fbZ-5PI', '{"redirectUri":"http://localhost/callback","isFormPost":false,"challenge":"53thCaF_1uCCm9Meqt6Zpo3lD_6H8iQHVTSQlA-FTZQ","client_id":"_iCxz9PwJl6-ToBm2i5YvR3mbItnfhPgrCHC7HOOcuTI","resource_id":"lab","scope":"read","prompt":[]}', 1798134287215);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a24e-7091-b4a9-c94157287fb9', 1, 1798133692337, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a255-7092-ab02-0a5213e00341', 1, 1798133692341, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a25a-7094-acbc-c36496e05905', 1, 1798133692342, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a307-70a8-a227-1b24721309c2', 1, 1798133692344, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a27c-7099-add5-de84586474ad', 1, 1798133692344, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a27a-7097-97d4-267392557c9a', 1, 1798133692346, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a27b-7098-8e9c-80c683460691', 1, 1798133692347, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a291-709b-ab45-109d5ac7bcee', 1, 1798133692349, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a2a6-709e-a363-16441c9a65f1', 1, 1798133692350, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a2a7-709f-a59d-f58098158598', 1, 1798133692350, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a2ba-70a2-936c-586b88e2abcf', 1, 1798133692351, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a324-70ae-ad80-4bf6f995f6a2', 1, 1798133692352, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a339-70b0-9abb-8089080ee334', 1, 1798133692353, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a343-70b2-b2b3-db512c25457c', 1, 1798133692353, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a349-70b3-ba32-91d1773ed00e', 1, 1798133692354, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a2e6-70a6-97d4-a70137562d57', 1, 1798133692355, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a2bb-70a3-826a-8528e6d8e958', 1, 1798133692355, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a2d9-70a4-9f8a-d6100b52d946', 1, 1798133692356, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a2dd-70a5-bfe8-62bde8525b50', 1, 1798133692357, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a2f5-70a7-bd23-60cb46c4b2da', 1, 1798133692358, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a387-70bb-9916-3a5d3431f665', 1, 1798133692373, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a3ec-70ca-8d81-90d5a9b905d2', 1, 1798133692375, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a393-70bd-9917-ea2421449be5', 1, 1798133692376, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a3a9-70c1-bb4c-e81b6e6e2ccc', 1, 1798133692377, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a3fc-70cb-8793-d7cf795f5b38', 1, 1798133692377, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a411-70cd-b91e-508008e3a813', 1, 1798133692377, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a365-70b6-bb90-e789799266e3', 1, 1798133692378, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a3c1-70c3-a341-133bc9314bb5', 1, 1798133692378, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a352-70b4-b2d8-9e8034ba47e0', 1, 1798133692378, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a35d-70b5-b776-766a6ce3efe3', 1, 1798133692378, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a379-70b9-850f-e0d6254af30a', 1, 1798133692379, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a36d-70b7-a960-c1b34e0a2dea', 1, 1798133692379, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a3de-70c7-a3ce-3c8024d259be', 1, 1798133692379, NULL);
INSERT INTO passmint_recorded.outbox VALUES ('01a2a91e-a43a-70cf-9dc8-6fd397699139', 1, 1798133692380, NULL);
INSERT INTO passmint_recorded.pending_logins VALUES ('suq4QsH3_WqUEiPwVX2214r2ij4SrgO2q-6XJbmcFdA', 'pYaf00LLsBMgPtHxJ5dkZs6ZhWXFJCbzZhmUdI6yg44', '{}', 1, 1798134286879);
INSERT INTO passmint_recorded.pending_logins VALUES ('T6femYsM6Ba-Uo7EyuUKfr4aA8jmE74PMMhQDvt01ew', 'jsl5qvEnsDbHX5oxLO48n4Z_m6zrverLq_3Btf2ldN4', '{}', 1, 1798134286912);
INSERT INTO passmint_recorded.pending_logins VALUES ('mqCX9kEsesQshOCJ0YyVqK5lbdI4dNSZTOuyFPXyA38', 'r9PzGn1xUX_NGFv2UCReJumr9m-E2lULNWqHrs1zI6M', '{}', 1, 1798134286933);
INSERT INTO passmint_recorded.pending_logins VALUES ('zj1iGbN0EYG4Bv2IzzlJ3WjXce0oDhPrVeS5-MJMVj8', '8nrADCgH0qUwKA2vbsJ5MSjZM6ajovzqroJZ4WAhQrM', '{}', 1, 1798134286955);
INSERT INTO passmint_recorded.pending_logins VALUES ('x7a3R9tbF__Lqv-GFOX9Ou2-ANzYFNHewh8mFUfFKLo', 'pYaf00LLsBMgPtHxJ5dkZs6ZhWXFJCbzZhmUdI6yg44', '{}', 1, 1798134286980);
INSERT INTO passmint_recorded.pending_logins VALUES ('dSw4_1_9ONUGXTcuLh9Li1Jjz3Kid6g7WX64olv7ENI', 'ELNIJ2Nd6N_8MhFzlFg_bDMbt-QJwL3s_sWn_d-naWc', '{"provider":"oauth2","upstream":"https://idp.test"}', 0, 1798134287093);
INSERT INTO passmint_recorded.pending_logins VALUES ('t2sLP5ZnAiQhmwxodYYu9D5supJEYKYH-u_lwiXnvWo', 'cb2DCzx9Nr0OcEyToT3bMwr7qFXnRfbuP0MUYpyDcWo', '{}', 1, 1798134287151);
INSERT INTO passmint_recorded.pending_logins VALUES ('Fo0Cl0siT-ju2ejsCwsmj6AUcRxgeI3yOln4sWhUlsk', '68z5eEzOUpZmAxQfvwZhrFzbrWbMhmS3GSEwIStARs8', '{}', 1, 1798134287164);
INSERT INTO passmint_recorded.pending_logins VALUES ('pknRoAq2IAw42Puf_qjVhw4iDK0DzNwmM0OWVUqY-mw', 'kv4HuSar5ms2D3tj760yU1Nkh3GheGyGrRt5H_C4Evg', '{}', 1, 1798134287298);
INSERT INTO passmint_recorded.provider_bindings VALUES ('oauth2', 'https://idp.test', '["sub","id","orcid"]', 'bgtsuPTW5ZmBPXg0yywLgQc3YC0gXv7kNGxGklUbJ9g');
INSERT INTO passmint_recorded.provider_bindings VALUES ('corp', 'https://corp.test', '["sub","id","orcid"]', 'usqGpnvQwwWnQ7e6yGM6d6MPSFzLg6vfJ4CXFWJtEjs');
INSERT INTO passmint_recorded.providers VALUES ('corp', 'corp', 'corp:', 1, '{"client_id":"passmint","issuer":"https://corp.test","internal_url":"http://127.0.0.1:44431","login_domains":["corp.test"],"recheck":"1h"}', 'eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0..CJ7nyMIhBhUBJKKf.3lv-2CCFLo9RObo1zmzxZl5i-q9GhF2gqTNkmYNvuQ.G987rBOw0nD5H8_5I6RkSg');
INSERT INTO passmint_recorded.rechecks VALUES ('RoUutdzrPsQKLgRhsZonH1ZYOCxa6DrHQATcS0IbBzo', 'corp', 'https://corp.test', 'eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0..xsJH9sx6XJeJKIa5.Lu9u6lICgU4Xb3g4ldq0O3RFg5gAUWS_sDawdoNRTRR2-axCzq78IlJLVFuQZhMJGZzPlvRx-Gx8nkZ6yLPhz4d8DTLUFLNK2et-yu9Yii5TJ-c2XnIoMHGaG2Yd8d1pCxN5JC5ivRFpUQIAGWOZp40apeoSvjboNlC49hpQQtJ6tBR6XkCOAdnFUkQqsMMhFFNksU8LoS1mPpDjhNuFGqEYa9mW-kHgbUgNSi6v49iKrsA6fQlV05Oa2jD7N1kPsP2lZYddeGaTj6IEsUZmxxMIDX0X1jmygkjvGfRjat_n_MDf.M29kYHtDrI7ogERlpkQyRA', 'UAYpaYkEIlxlHe_WMRSDUZF_WXNxe10tIGPmDkIfBSw', 1798133687310, 0, 0, NULL, 0, 1798137287346);
INSERT INTO passmint_recorded.refresh_tokens VALUES ('6wgAzM3lRsxSkWGOqyHLWk-d45Nm46qCx0RZGUfMgo4', '4FnokywKW22UvZUHojcMYwC9FDpsa_lh_piDVV5Z2kI', 1798133687080);
INSERT INTO passmint_recorded.refresh_tokens VALUES ('BzvPsw9wZHqY5zRw0NjwSYTA9RHaZgFTqrjUlLiKZLA', '4FnokywKW22UvZUHojcMYwC9FDpsa_lh_piDVV5Z2kI', NULL);
INSERT INTO passmint_recorded.sessions VALUES ('4FnokywKW22UvZUHojcMYwC9FDpsa_lh_piDVV5Z2kI', 'device', '01a2a91e-a271-7095-910b-fe12934f2a27', 'oauth2', 'ada', 'ada', NULL, NULL, NULL, 'tv', '127.0.0.1', NULL, 1798133687073, 1798133686897, 1798133687073, 1800725686897, 1798738487073, NULL, NULL, NULL, NULL, NULL);
INSERT INTO passmint_recorded.sessions VALUES ('PQGuUiHQ1duDYfGbyo3JSHVi6-7lsANPILcLTQNPnUQ', 'browser', '01a2a91e-a271-7095-910b-fe12934f2a27', 'oauth2', 'ada', 'ada', NULL, NULL, NULL, NULL, '127.0.0.1', NULL, 1798133686897, 1798133686897, 1798133686897, 1800725686897, 1798738486897, 'UZg2XoLiM57USD3wR5p7zUlHah4FYnBvUWesoUJDDBU', NULL, NULL, NULL, NULL);
INSERT INTO passmint_recorded.sessions VALUES ('1M7QxUtjJYr9_f9K92eRVdqJckteoXKaqPTSM18H6bY', 'browser', '01a2a91e-a271-7095-910b-fe12934f2a27', 'oauth2', 'ada', 'ada', NULL, NULL, NULL, NULL, '127.0.0.1', NULL, 1798133687159, 1798133687159, 1798133687159, 1800725687159, 1798738487159, 'BGH-CywY55RvEjTgdNuF9piSU94-fZ6KYSm2cnnYhI8', NULL, NULL, NULL, NULL);
INSERT INTO passmint_recorded.sessions VALUES ('K1kD3JHRccKdzhvCXjilFjO9VvRdZKzyfsz0bGyh8LY', 'browser', '01a2a91e-a271-7095-910b-fe12934f2a27', 'corp', 'ada', 'ada', NULL, NULL, NULL, NULL, '127.0.0.1', NULL, 1798133687310, 1798133687310, 1798133687310, 1800725687310, 1798738487310, 'bp7KlG7g1ZmxYOEh2gUm_wHpkF7usvaUKy-H8ICHjrQ', NULL, NULL, NULL, 'RoUutdzrPsQKLgRhsZonH1ZYOCxa6DrHQATcS0IbBzo');
INSERT INTO passmint_recorded.signing_keys VALUES ('IOnbtLoS9WRQxlMhiICV9Z87Z3zL9RyCNCDe21NgXEE', 'RS256', '{"kty":"RSA","n":"q_3GTkFydDZCe270ZLrj1CvhkoAzCHFJH70v4CPhjuK_dBw934DUJOiUh4_SDNikpjuc72ccVxzzGfvjd6hBhgxm8vq-XbdiOXrdR6-Bli87zxPyMYOidO0S4H6spsDwXtTHJhJ98T2g5a69iU-33VXNA3DChG-Bhr1mDjc1EAEQEbnWmfMZVdto4xe4aUVJ6VjiEVVadN3fpnu8IXXrtn6GAk-fIW-Oqi0N6BSc2EcPXkHWak2KZP3Pm9zYDxp3q2HWLSiLc5XqdAFeZyYnFr1K7gR0WZRbGIgH8iQ3LWSp8ykhGrbRvr9q59ooUA1KsHVostmZvJBbgFT8Hcrtmw","e":"AQAB","kid":"IOnbtLoS9WRQxlMhiICV9Z87Z3zL9RyCNCDe21NgXEE","alg":"RS256","use":"sig"}', 'eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0..iypFmEDzgH6IfLCf.gCRrxB7EO41XyFAwzTdl1dExA-vfjHARztz2sA0SbEiW7Wdzq-D7o4aUwaGCoPdbKtoSiWVYroWreqYIie5XzK66OJs8y5KNHpohkLYUi-YYVUEaml7nFgEGhNicO6auXcmeFh3aDp-rlS3wUkDAMLSatyaLb7RFIXuw2xwYKnrC92kMmcTdSOJtE7dZukZypqceu0kfiDwv_kwBejdIFuhNWN1ib_635uaKLiqitQ6lYoTaiQNTrq24fPH2zineTCxJF0PmYSGRki3sI36VHiW5ZW69AYAqncMM0ooWG34Tl4vU_6ROWhaqqq8WgmkbWlrXZR19_fmS6brH8mxnTGDtBLoOeWo2IZV_c9dyy62QSLHaivy8FrE1fBD7uEugHfNQ7u68-vJC6GEuznim_4H4GN151NoC2Ec2NnOLskcFTLuQWuPVPrMP4y5t4qu1RyjA-fxQ8FMKD0JXHiSp6W6-NlnrIV6F45rsN7PuaCd9qPGnL_SNz9HGlz80wfpbcZu0nvTUFllJZYku3lgXZsnTq_SmtaAOGGaX5RdNcBOIICSbXVNyjFi1TJcrv-4zTyI4RhbysAONAxvpKURZ73HFVpSrwGpswNa68u7toFPTLk5CkO5Rc-rrw9S00kNSQOPZ90Aq5Dz5VD2Qm8CXsFRIv241NKzQgoS_cqM3lfYBsD1PAt0AAscBNWdcmF-NtIakZHlzu13HIsGmjEJKCBNg_S5_YxB0S1NG6egwt0U6MYwfy0HTTfRFNJrQ_a8S3U9eMmAv2pB9oXYURimHreNlxnuvZAv1BfYLryRWvqbKVmrovDHQlYLHZ_aFQdE-PYdsLamrAb2I7Lir9hU27t0d1NmChNR6VVRvbYgrlMRh5o-EpiC_Ekj6Tl2Hn4Dc5mKC4UY5kzu8G7ujhSv02RkVu_ImDoZNaJObfZ-tpczD1NU-2WOBbu9lKRnKXlrxbGD_T0GGVw5mhZI5M5C08LYyZEuTLkC0mAqnFfHW_prs4vRcCFWsxCfmK6wVSCS1Tm6C9r9LQAPt5GFoVOQpQ7N-WgCKynRuIwPqdSN0rS2DCc3zCBhhzWmIAFJhX5QP5_FacwG07j5NMIjNQOUU5siebCxiAXFTAG2z0aYmGSPS1ytC6Xz1QVmn9ztc3P10UOxg8SYoTCNysAcJy-cla2g1yBOEOnYHwfO8G44aIdmkJTTCJrAtb1Ft5KzS3hMi6qRmf2XRE7IyuCfRODTjA_UFP2prtn76h4zuwHD5NXN0gyFuOmiNQwUnYuwBjHDzjx-ReLY_6OwwMDq1Jb4tBon6ZARY3NAO7U_J2s65w1kdw7JwxyRRefV40G7P5OufMVWMW6bvNasaUjQRWPWfDwGoh9i9_bAPCzEKj3TF2rXN3QJRCxDdDGfCicDJWrqFBVRgU3NxGThEnR0o7c0uR59BoN2xxjpuxlsYZ9CvgIL8JdM8qhSVZLqZzWwbuyq3CQYEfwwi8JRPQx6R_RnSj7up1QwG7EKeh1bKC3us2iYXBgmkiIXYMLPJsPUNMI813bDxOG3otiZmjE5HjED3Fs9SSw9-hFoai3Crx-nlg4vunlVwNbE9kwLIxyaYthVlbejX33CrwuYVRQf72s8Knzxe1TJsJlyTsTRn--MUPcOiiLvCgTCH3DBjvj03iyXjlPp0NjLXkI_sZ1Avkm23O4QywvTr9Gf59Ac2y48rhSm6tPTPYguSfMliwpjJ_4QpAwT3bRPF6jTXbF6N1Xcmn1yLGdMxF25ov03vD8PvTgvp-C7HEpPaP6gSaj1UJlKfoA4m5MR1psncVAx9OpfN81omQTXs8GKQdGhDIkoerAR32O444u2DVI9VdPzyKsappN5lxdEbcbJ5EkHOYL-p13CM7SA0NSmdmfgr6p3BS6B8z45Y5wdHsZnjxgUehRDblQeMjxVVCCQcQlyW_EJyXW8kSnsOg9wip7NM_Fcm8Qx_E-b8-phOR_-uPbCJ4PnCZBYl8bMGFoAhILKs5LD5b3Phivme8N73LshCwgah_IK3LnpaSdIvDSzEgKNgU-mYF5K87NW-KRrCeWL3qsk8H6Td7X5OtKC3M4tTHS9Ps98ai_TpFmgoNTI0W0h9-Pg2rW_A1dU6z09khAKwBy7gxjQ168ziTOrafGGTU9jZYXJ2yYYLgpyRYxPN547DrYT-0u-YbUfULFJhzcYncOjPzOZDEJruc307Ta9Ha9xuy7KGsMgvL-bhq3bgAX6ExWUGu4-7NOOU6Ep67uU6pDDCYARigolrQgfG.4VEkJVcXKYx5DNXCGH_04g', 'own', 0, 1798133686798, 1798133686798, 1798220386000);
INSERT INTO passmint_recorded.signing_keys VALUES ('FLkdt6iQIpEyyJL4EpzqpdbkAcQqpMshI5rJaikEHWI', 'RS256', '{"kty":"RSA","n":"w2LLfaIaZPXSSnyPaoa4hLoUnMcOGouPwuOdihQ1pwgcrabj2hzefYYdKPqp0Qk5_cFX9BmSqAGM2hvSbB5vqw8Jlk6qoOg6Pd0-spEy1oMVE5fw18zND0tSJtV-crw8TufJsijkmbz-K_n4n1CLOhc_Nqn2-QXPDQu9DDJ2y8ymv4_cY4su6oboVCgA-avUpyuk6_vfmZZyMYiTKfoj3AFryUcWpXYAl1j_rd1fG4M7i-WRxk7lnnmmiofHAJBcFgZDd1GhC8DkJv2xORf5f71ZDWANNJ9GFFIs7klzv3WbPh7tPnrQkQI9wH-7nT7mlkg8UrADE80fEKMlgPsy8Q","e":"AQAB","kid":"FLkdt6iQIpEyyJL4EpzqpdbkAcQqpMshI5rJaikEHWI","alg":"RS256","use":"sig"}', 'eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0..wWVLxpWWNbrfnQzz.6a1NFzd1EdmIlcmvDKCywxjlOav-QxwDtBZUshOjuLeg4uK2nCMYui0-hhM6xNngOQA26C_9b-dIZqa5rsDSR_gCcCmkZVOoIPm8DloSwZ8eTu1HcOBiHbJ5WmiUIVPwi6SRp_9Af4CJQuawa6o8ddtWFX6CPUHRkEpZB9o3O4eH6jHrxHcLpf9loqGxGdwtryA7iweX0vCI7VksuGpNXmW6T4tALo1PYkWGgrnnAjIUYaVkrsexwOkiDLILPPkjQj7dZkcZBycWxPtYi7kOVsNpAe1n5nVMeZPUJqBGJDuUC-fglf4TEbdBq2kZJmAqM9C_kPAgCf7XfF-eRYqXV2mk2WG_BQGJ01NoEzCTx-0dGdFbw8z4njkPkox0WMHZjSClBNgZs3cffuTjzBk8lq4EJJhoKqDX258HnKhmC1JcDum5PJ67hf8tNIziiC7OJuaixKlgyv9T2DrbljsVlHuxIlWkUJSEnBkeSBT-Sr4DdRCdYioEdNDIhYM0Mrwx9wL2rL0cJIA4c-4nsBXWrijrqni3M6F69IP3BKwI5G3cyCZU8e-WCksiPMoaS7R2Gdd7EMn-KlQh-lbzfUvfYDdCCnZhLXMAMTIzCFjVFhC1Z9x5_x-EbHuluHy3JeeU77vIqCbclEJTVux7_iAjCAsdkWN-Q0o5ZPrT1TZ8top1ZFFcQ1lGrytRz8RUJJ-Css33FsH2eCTBdZzMK4Zt3-UhzY4H0DwUXOGu4rY5iARwz6pdMrVHd7QlfqT4WunDF4IqZISPILSbUrx1g4dj9OCFLL-mzO_nSlFpDbH45PVuaAh0exvQuR4LVILYKxVwSyOtJiXPB1nPPcic5M4yxL8DBrbs2gIZms0b2rDPjHO2OZP7v3tARtsYPHaZui8Zv20JpX-8-VLn4G8T2IX1uBfT7xpGjdAxQL12j_uYEBjblkPKW_ojqeR_df4cLvLjTcs-PUKQwx1rt4SO-zAlsBuATQbe2eth4VNG6hBcrfi9LP74BETUprlhboVKl6ThEDNozW8EqGyLKqos0kaQMkE9ycYNWwtDXNN3ew8eDC2pK-SYnk8iEn3XrIFyKkJhrXLDN7DTYWQ8hilWMes0cN2ippWqMFL8dcnnUGOrbkt4t-MRRfd_kKHIib94koqoRsXffCUBP0_cRAtasLIIZfajzDvEcmLeCa9E456cx7gPo_X3NV7fASUIxjDbJSVdlweveWaOj4MlSC5Pl0_8inlbbZ5OKkzcrSOqSFxUIgvx_Kz-rI9orRNavmfwpH5bvw7WkqaggCRB8HpL_hpT_0u5zEUsHM-MvATTgVWdzmzC8Kk0IkF6Rw4MEpWCj59-5QS4Y4ah7SBPU07mdP9Y63p8DqGrJda517mMwFJ6xSyzwg6DePYzpBCyopXdy_6bt83CAS6dpyXN7uYifF1wTqYl4ph7-tnpCLoeiN7xRM0_o5XaniRXw_0rTWnBx1yflQwPlNLkHm8uEYxrVQhS4Zy9kG9puI6g5b5H1fMLzsg7qYOsNQ10deaB-U7P_My9aYCmvpYJPXb9UtysCmI4-35M3QQclN5I53YQ9BbGOh8MSBkV_ToNXEOZdMyhYUIqxTr8Z8XUHJpYxMaOYT0o1Cfpp0s1e4DwEF6UNxIlXG61DAW2tDe00AmjXBM_lvg3NLqkp9rIzkMM_hMsr_dPwMO498VLXfJtNHfDnBexa8HxdO-Ul6aN_WKNpdPrEj7ZTa_9gxp3KxqRPa-kN_0eLGIhS6sUGTO_jaBlbWXK2vA8kUbw9a74V4H7616s5Z_qUxwm2i-Yr5oOXR0LydQ1xF1mF14bUiCWpllSutlr-A_6KD00KJOpPEBeYaixML3cxs8vOMbrJRAUsh7Z1N6QYbw9KdQIoSlInIBsorOfT4TroxCUquxbhdTMHcZA9pkSVegGR3RSYqgbtUrEfexTE4-IQM3zLkS7jy1AAyjmVJqXcIwuIqfOtzPmP1ABzgc-bvvbjVd73SdER9K33pecXwi8xCaRv4TlH-at-swImOgK4QuBgPV7D7S3NyR7q4ElZamdUfQ_xUdZb6_P8faHYsLs8Eb5jP5isW83TkHFMP-YXqRKcTXz5kLEo8ienwSNQYDYub90NLGx3nAwob2NlY8PfvSbLzjOD-d0gtqPeUkGEMSSDFPuSZ-gaKSvnlbj-pghB93XG1RveMXVQ3KD4Y0Of1xqP7BhVPWqSHgi_ekr3xnzYU20l76LlTIwK8Flcbe45A1cjj8IoP8RuE9Rvt_5Am0MuYFB.Yc4U1iaISx1LWvo1zVZS_w', 'own', 0, 1798133687095, 1798133689095, 1798133689095);
INSERT INTO passmint_recorded.teams VALUES ('blue', 'Blue', 1798133686895);
INSERT INTO passmint_recorded.test_logins VALUES ('kBG7ZAvptCq8dhY-9MEh4OZ4viWu-n5B44zaweXk8mI', 'corp', 'https://auth.test/auth/test-login/done', 0, NULL, 1798134287332);
INSERT INTO passmint_recorded.tickets VALUES ('VQTWs92vRo6Qd8QKdluOYP3XMlzXeGJg89aIWFlDeXI', NULL, 1798134287108);
INSERT INTO passmint_recorded.user_terms VALUES ('invited', '01a2a91e-a258-7093-a0f1-058c3c23276a');
INSERT INTO passmint_recorded.user_terms VALUES ('eve@example.org', '01a2a91e-a258-7093-a0f1-058c3c23276a');
INSERT INTO passmint_recorded.user_terms VALUES ('example.org', '01a2a91e-a258-7093-a0f1-058c3c23276a');
INSERT INTO passmint_recorded.user_terms VALUES ('ada', '01a2a91e-a271-7095-910b-fe12934f2a27');
INSERT INTO passmint_recorded.user_terms VALUES ('ada@example.org', '01a2a91e-a271-7095-910b-fe12934f2a27');
INSERT INTO passmint_recorded.user_terms VALUES ('example.org', '01a2a91e-a271-7095-910b-fe12934f2a27');
INSERT INTO passmint_recorded.user_terms VALUES ('zoë ada', '01a2a91e-a271-7095-910b-fe12934f2a27');
INSERT INTO passmint_recorded.user_terms VALUES ('bob', '01a2a91e-a2a3-709c-9a4b-602f34342364');
INSERT INTO passmint_recorded.user_terms VALUES ('bob@example.org', '01a2a91e-a2a3-709c-9a4b-602f34342364');
INSERT INTO passmint_recorded.user_terms VALUES ('example.org', '01a2a91e-a2a3-709c-9a4b-602f34342364');
INSERT INTO passmint_recorded.user_terms VALUES ('zoë bob', '01a2a91e-a2a3-709c-9a4b-602f34342364');
INSERT INTO passmint_recorded.users VALUES ('01a2a91e-a258-7093-a0f1-058c3c23276a', 'invited', 'invited', 'eve@example.org', 'eve@example.org', '{}', '["search","retrieve"]', 0, NULL, 'oauth2', 0, 1798133686872, NULL, 0);
INSERT INTO passmint_recorded.users VALUES ('01a2a91e-a2a3-709c-9a4b-602f34342364', 'bob', 'bob', 'bob@example.org', 'bob@example.org', '{"display_name":"Zoë bob"}', '["search","retrieve"]', 1, NULL, NULL, 1, 1798133686947, 1798133686946, 0);
INSERT INTO passmint_recorded.users VALUES ('01a2a91e-a271-7095-910b-fe12934f2a27', 'ada', 'ada', 'ada@example.org', 'ada@example.org', '{"display_name":"Zoë ada"}', '["search","write"]', 0, 'blue', NULL, 3, 1798133686897, 1798133687309, 0);
INSERT INTO passmint_recorded.workloads VALUES ('deploy', 'https://corp.test', '{"audience":"passmint-ci","match":{"sub":"job:deploy"},"username":"ci:deploy","permissions":["deploy"]}');
ALTER TABLE ONLY passmint_recorded.api_keys
    ADD CONSTRAINT api_keys_hash_key UNIQUE (hash);
ALTER TABLE ONLY passmint_recorded.api_keys
    ADD CONSTRAINT api_keys_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.audit
    ADD CONSTRAINT audit_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.changes
    ADD CONSTRAINT changes_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY passmint_recorded.definitions
    ADD CONSTRAINT definitions_pkey PRIMARY KEY (kind, id);
ALTER TABLE ONLY passmint_recorded.device_grants
    ADD CONSTRAINT device_grants_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY passmint_recorded.device_grants
    ADD CONSTRAINT device_grants_user_code_key UNIQUE (user_code);
ALTER TABLE ONLY passmint_recorded.handoffs
    ADD CONSTRAINT handoffs_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY passmint_recorded.identities
    ADD CONSTRAINT identities_pkey PRIMARY KEY (provider, subject);
ALTER TABLE ONLY passmint_recorded.identities
    ADD CONSTRAINT identities_user_id_provider_key UNIQUE (user_id, provider);
ALTER TABLE ONLY passmint_recorded.kysely_migration
    ADD CONSTRAINT kysely_migration_pkey PRIMARY KEY (name);
ALTER TABLE ONLY passmint_recorded.login_domains
    ADD CONSTRAINT login_domains_pkey PRIMARY KEY (domain);
ALTER TABLE ONLY passmint_recorded.meta
    ADD CONSTRAINT meta_pkey PRIMARY KEY (name);
ALTER TABLE ONLY passmint_recorded.names
    ADD CONSTRAINT names_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY passmint_recorded.oidc_codes
    ADD CONSTRAINT oidc_codes_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY passmint_recorded.oidc_consents
    ADD CONSTRAINT oidc_consents_pkey PRIMARY KEY (user_id, client_id, resource_id);
ALTER TABLE ONLY passmint_recorded.oidc_deleted_clients
    ADD CONSTRAINT oidc_deleted_clients_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.oidc_device_grants
    ADD CONSTRAINT oidc_device_grants_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY passmint_recorded.oidc_device_grants
    ADD CONSTRAINT oidc_device_grants_user_code_key UNIQUE (user_code);
ALTER TABLE ONLY passmint_recorded.oidc_dynamic_clients
    ADD CONSTRAINT oidc_dynamic_clients_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.oidc_grants
    ADD CONSTRAINT oidc_grants_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.oidc_keys
    ADD CONSTRAINT oidc_keys_pkey PRIMARY KEY (kid);
ALTER TABLE ONLY passmint_recorded.oidc_logouts
    ADD CONSTRAINT oidc_logouts_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.oidc_refresh_tokens
    ADD CONSTRAINT oidc_refresh_tokens_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY passmint_recorded.oidc_requests
    ADD CONSTRAINT oidc_requests_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY passmint_recorded.outbox
    ADD CONSTRAINT outbox_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.pending_logins
    ADD CONSTRAINT pending_logins_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY passmint_recorded.provider_bindings
    ADD CONSTRAINT provider_bindings_pkey PRIMARY KEY (provider);
ALTER TABLE ONLY passmint_recorded.providers
    ADD CONSTRAINT providers_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.rechecks
    ADD CONSTRAINT rechecks_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.refresh_tokens
    ADD CONSTRAINT refresh_tokens_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY passmint_recorded.removals
    ADD CONSTRAINT removals_pkey PRIMARY KEY (kind, id);
ALTER TABLE ONLY passmint_recorded.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.signing_keys
    ADD CONSTRAINT signing_keys_pkey PRIMARY KEY (kid);
ALTER TABLE ONLY passmint_recorded.teams
    ADD CONSTRAINT teams_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.test_logins
    ADD CONSTRAINT test_logins_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.tickets
    ADD CONSTRAINT tickets_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY passmint_recorded.user_terms
    ADD CONSTRAINT user_terms_pkey PRIMARY KEY (term, user_id);
ALTER TABLE ONLY passmint_recorded.users
    ADD CONSTRAINT users_email_key_key UNIQUE (email_key);
ALTER TABLE ONLY passmint_recorded.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.users
    ADD CONSTRAINT users_username_key_key UNIQUE (username_key);
ALTER TABLE ONLY passmint_recorded.workloads
    ADD CONSTRAINT workloads_pkey PRIMARY KEY (id);
CREATE INDEX api_keys_expiry ON passmint_recorded.api_keys USING btree (expires_at) WHERE (expires_at IS NOT NULL);
CREATE INDEX api_keys_user ON passmint_recorded.api_keys USING btree (user_id);
CREATE INDEX audit_type ON passmint_recorded.audit USING btree (type, id);
CREATE INDEX audit_user ON passmint_recorded.audit USING btree (user_id, id) WHERE (user_id IS NOT NULL);
CREATE INDEX changes_expiry ON passmint_recorded.changes USING btree (expires_at);
CREATE INDEX changes_name ON passmint_recorded.changes USING btree (target) WHERE (kind = 'name'::text);
CREATE INDEX changes_sid ON passmint_recorded.changes USING btree (sid) WHERE (sid IS NOT NULL);
CREATE INDEX device_grants_expiry ON passmint_recorded.device_grants USING btree (expires_at);
CREATE INDEX handoffs_expiry ON passmint_recorded.handoffs USING btree (expires_at);
CREATE INDEX handoffs_session ON passmint_recorded.handoffs USING btree (session_id);
CREATE INDEX login_domains_provider ON passmint_recorded.login_domains USING btree (provider);
CREATE INDEX oidc_codes_grant ON passmint_recorded.oidc_codes USING btree (grant_id);
CREATE INDEX oidc_consents_client ON passmint_recorded.oidc_consents USING btree (client_id);
CREATE INDEX oidc_consents_resource ON passmint_recorded.oidc_consents USING btree (resource_id);
CREATE INDEX oidc_deleted_clients_expiry ON passmint_recorded.oidc_deleted_clients USING btree (expires_at);
CREATE INDEX oidc_device_grants_expiry ON passmint_recorded.oidc_device_grants USING btree (expires_at);
CREATE INDEX oidc_dynamic_clients_approval ON passmint_recorded.oidc_dynamic_clients USING btree (approved, expires_at);
CREATE INDEX oidc_dynamic_clients_approver ON passmint_recorded.oidc_dynamic_clients USING btree (approved_by) WHERE (approved_by IS NOT NULL);
CREATE INDEX oidc_dynamic_clients_expiry ON passmint_recorded.oidc_dynamic_clients USING btree (expires_at);
CREATE INDEX oidc_grants_client ON passmint_recorded.oidc_grants USING btree (client_id, id);
CREATE INDEX oidc_grants_end ON passmint_recorded.oidc_grants USING btree (ends_at);
CREATE INDEX oidc_grants_provider ON passmint_recorded.oidc_grants USING btree (provider, upstream_sub);
CREATE INDEX oidc_grants_recheck ON passmint_recorded.oidc_grants USING btree (recheck_id) WHERE (recheck_id IS NOT NULL);
CREATE INDEX oidc_grants_resource ON passmint_recorded.oidc_grants USING btree (resource_id, id) WHERE (resource_id IS NOT NULL);
CREATE INDEX oidc_grants_sign_in ON passmint_recorded.oidc_grants USING btree (sign_in);
CREATE INDEX oidc_grants_upstream_sid ON passmint_recorded.oidc_grants USING btree (upstream_sid) WHERE (upstream_sid IS NOT NULL);
CREATE INDEX oidc_grants_user ON passmint_recorded.oidc_grants USING btree (user_id, client_id);
CREATE INDEX oidc_logouts_due ON passmint_recorded.oidc_logouts USING btree (due_at);
CREATE INDEX oidc_refresh_tokens_grant ON passmint_recorded.oidc_refresh_tokens USING btree (grant_id);
CREATE INDEX oidc_requests_expiry ON passmint_recorded.oidc_requests USING btree (expires_at);
CREATE INDEX outbox_due ON passmint_recorded.outbox USING btree (due_at);
CREATE INDEX pending_logins_binding ON passmint_recorded.pending_logins USING btree (binding, expires_at);
CREATE INDEX pending_logins_expiry ON passmint_recorded.pending_logins USING btree (expires_at);
CREATE INDEX rechecks_family ON passmint_recorded.rechecks USING btree (family);
CREATE INDEX rechecks_review ON passmint_recorded.rechecks USING btree (review_at);
CREATE INDEX refresh_tokens_session ON passmint_recorded.refresh_tokens USING btree (session_id);
CREATE INDEX sessions_browser ON passmint_recorded.sessions USING btree (browser_id) WHERE (browser_id IS NOT NULL);
CREATE INDEX sessions_end ON passmint_recorded.sessions USING btree (ends_at);
CREATE INDEX sessions_recheck ON passmint_recorded.sessions USING btree (recheck_id) WHERE (recheck_id IS NOT NULL);
CREATE INDEX sessions_replaced ON passmint_recorded.sessions USING btree (replaced_by) WHERE (replaced_by IS NOT NULL);
CREATE INDEX sessions_replaced_end ON passmint_recorded.sessions USING btree (ends_at) WHERE (replaced_by IS NOT NULL);
CREATE INDEX sessions_upstream_sid ON passmint_recorded.sessions USING btree (upstream_sid) WHERE (upstream_sid IS NOT NULL);
CREATE INDEX sessions_upstream_sub ON passmint_recorded.sessions USING btree (upstream_sub) WHERE (upstream_sub IS NOT NULL);
CREATE INDEX sessions_user ON passmint_recorded.sessions USING btree (user_id);
CREATE INDEX sessions_user_order ON passmint_recorded.sessions USING btree (user_id, id);
CREATE INDEX test_logins_expiry ON passmint_recorded.test_logins USING btree (expires_at);
CREATE INDEX tickets_expiry ON passmint_recorded.tickets USING btree (expires_at);
CREATE INDEX tickets_user ON passmint_recorded.tickets USING btree (user_id);
CREATE INDEX user_terms_user ON passmint_recorded.user_terms USING btree (user_id, term);
CREATE INDEX users_disabled ON passmint_recorded.users USING btree (id) WHERE (disabled = 1);
CREATE INDEX users_invitation ON passmint_recorded.users USING btree (invited_at_provider) WHERE (invited_at_provider IS NOT NULL);
CREATE INDEX users_members ON passmint_recorded.users USING btree (team_id, username_key) WHERE (team_id IS NOT NULL);
CREATE INDEX users_pending ON passmint_recorded.users USING btree (username_key) WHERE ((pending = 1) AND (disabled = 1));
CREATE INDEX users_team ON passmint_recorded.users USING btree (team_id) WHERE (team_id IS NOT NULL);
CREATE INDEX workloads_issuer ON passmint_recorded.workloads USING btree (issuer, id);
ALTER TABLE ONLY passmint_recorded.api_keys
    ADD CONSTRAINT api_keys_user_id_fkey FOREIGN KEY (user_id) REFERENCES passmint_recorded.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY passmint_recorded.handoffs
    ADD CONSTRAINT handoffs_session_id_fkey FOREIGN KEY (session_id) REFERENCES passmint_recorded.sessions(id) ON DELETE CASCADE;
ALTER TABLE ONLY passmint_recorded.identities
    ADD CONSTRAINT identities_user_id_fkey FOREIGN KEY (user_id) REFERENCES passmint_recorded.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY passmint_recorded.login_domains
    ADD CONSTRAINT login_domains_provider_fkey FOREIGN KEY (provider) REFERENCES passmint_recorded.providers(id) ON DELETE CASCADE;
ALTER TABLE ONLY passmint_recorded.oidc_codes
    ADD CONSTRAINT oidc_codes_grant_id_fkey FOREIGN KEY (grant_id) REFERENCES passmint_recorded.oidc_grants(id) ON DELETE CASCADE;
ALTER TABLE ONLY passmint_recorded.oidc_consents
    ADD CONSTRAINT oidc_consents_user_id_fkey FOREIGN KEY (user_id) REFERENCES passmint_recorded.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY passmint_recorded.oidc_dynamic_clients
    ADD CONSTRAINT oidc_dynamic_clients_approved_by_fkey FOREIGN KEY (approved_by) REFERENCES passmint_recorded.users(id) ON DELETE SET NULL;
ALTER TABLE ONLY passmint_recorded.oidc_grants
    ADD CONSTRAINT oidc_grants_user_id_fkey FOREIGN KEY (user_id) REFERENCES passmint_recorded.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY passmint_recorded.oidc_refresh_tokens
    ADD CONSTRAINT oidc_refresh_tokens_grant_id_fkey FOREIGN KEY (grant_id) REFERENCES passmint_recorded.oidc_grants(id) ON DELETE CASCADE;
ALTER TABLE ONLY passmint_recorded.outbox
    ADD CONSTRAINT outbox_id_fkey FOREIGN KEY (id) REFERENCES passmint_recorded.audit(id) ON DELETE CASCADE;
ALTER TABLE ONLY passmint_recorded.refresh_tokens
    ADD CONSTRAINT refresh_tokens_session_id_fkey FOREIGN KEY (session_id) REFERENCES passmint_recorded.sessions(id) ON DELETE CASCADE;
ALTER TABLE ONLY passmint_recorded.sessions
    ADD CONSTRAINT sessions_user_id_fkey FOREIGN KEY (user_id) REFERENCES passmint_recorded.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY passmint_recorded.tickets
    ADD CONSTRAINT tickets_user_id_fkey FOREIGN KEY (user_id) REFERENCES passmint_recorded.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY passmint_recorded.user_terms
    ADD CONSTRAINT user_terms_user_id_fkey FOREIGN KEY (user_id) REFERENCES passmint_recorded.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY passmint_recorded.users
    ADD CONSTRAINT users_team_id_fkey FOREIGN KEY (team_id) REFERENCES passmint_recorded.teams(id) ON DELETE SET NULL;
