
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
    expires_at bigint NOT NULL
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
CREATE TABLE passmint_recorded.identities (
    provider text NOT NULL COLLATE pg_catalog."C",
    subject text NOT NULL COLLATE pg_catalog."C",
    user_id text NOT NULL COLLATE pg_catalog."C",
    facts text NOT NULL,
    created_at bigint NOT NULL,
    last_login_at bigint
);
CREATE TABLE passmint_recorded.kysely_migration (
    name character varying(255) NOT NULL,
    "timestamp" character varying(255) NOT NULL
);
CREATE TABLE passmint_recorded.kysely_migration_lock (
    id character varying(255) NOT NULL,
    is_locked integer DEFAULT 0 NOT NULL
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
CREATE TABLE passmint_recorded.outbox (
    id text NOT NULL COLLATE pg_catalog."C",
    attempts integer NOT NULL,
    due_at bigint NOT NULL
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
CREATE TABLE passmint_recorded.refresh_tokens (
    hash text NOT NULL COLLATE pg_catalog."C",
    session_id text NOT NULL COLLATE pg_catalog."C",
    used_at bigint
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
    ends_at bigint NOT NULL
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
    last_login_at bigint
);
CREATE TABLE passmint_recorded.workloads (
    id text NOT NULL COLLATE pg_catalog."C",
    issuer text NOT NULL COLLATE pg_catalog."C",
    rule text NOT NULL
);
INSERT INTO passmint_recorded.api_keys VALUES ('01a297ea-8df4-7049-90fe-463102aa1018', '01a297ea-8952-702d-8b84-9cbf119a977c', 'laptop', '-Cbot7bAAPnaJc63XjCyBX3_9LPi5B1c3xX4ei91l9c', 'pmk_euWM', NULL, 1797845061108, NULL, NULL, 0);
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-889d-7029-a611-91b9201d5479', 'provider.changed', NULL, '{"provider":"corp","change":"created","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-88c8-702a-83a9-2db13b9a2b63', 'workload.changed', NULL, '{"workload":"deploy","change":"saved","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-88de-702c-b16a-af5248906f45', 'user.registered', '01a297ea-88da-702b-bb03-b03c17d2aa29', '{"user_id":"01a297ea-88da-702b-bb03-b03c17d2aa29","username":"invited","email":"eve@example.org","provider":"oauth2","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-8979-702f-ac2a-f7c6e0a0479e', 'user.registered', '01a297ea-8952-702d-8b84-9cbf119a977c', '{"user_id":"01a297ea-8952-702d-8b84-9cbf119a977c","username":"ada","provider":"oauth2","email":"ada@example.org"}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-897b-7030-af7c-9e52dc6fcd73', 'team.assigned', '01a297ea-8952-702d-8b84-9cbf119a977c', '{"user_id":"01a297ea-8952-702d-8b84-9cbf119a977c","username":"ada","provider":"oauth2","team":{"id":"blue","name":"Blue"}}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-8982-7031-9ebf-d9add26f3a5a', 'login.succeeded', '01a297ea-8952-702d-8b84-9cbf119a977c', '{"user_id":"01a297ea-8952-702d-8b84-9cbf119a977c","username":"ada","provider":"oauth2","address":"127.0.0.1"}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-89bf-7033-b14e-718fc035d2d3', 'login.succeeded', '01a297ea-8952-702d-8b84-9cbf119a977c', '{"user_id":"01a297ea-8952-702d-8b84-9cbf119a977c","username":"ada","provider":"oauth2","address":"127.0.0.1"}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-89ff-7036-bbf8-6ddd1f12c3fa', 'user.registered', '01a297ea-89f3-7034-845c-f42e0d7937b9', '{"user_id":"01a297ea-89f3-7034-845c-f42e0d7937b9","username":"bob","provider":"oauth2","email":"bob@example.org"}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-8a00-7037-b7dc-bd36fc9c3ad2', 'login.succeeded', '01a297ea-89f3-7034-845c-f42e0d7937b9', '{"user_id":"01a297ea-89f3-7034-845c-f42e0d7937b9","username":"bob","provider":"oauth2","address":"127.0.0.1"}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-8ab7-703c-9da1-253fcecf2ab3', 'identity.connected', '01a297ea-8952-702d-8b84-9cbf119a977c', '{"user_id":"01a297ea-8952-702d-8b84-9cbf119a977c","username":"ada","provider":"corp","provider_user_id":"ada","rule":"connecting"}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-8ac6-703d-b885-d096ab4f6213', 'user.permissions_changed', '01a297ea-8952-702d-8b84-9cbf119a977c', '{"user_id":"01a297ea-8952-702d-8b84-9cbf119a977c","username":"ada","actor":"admin-token","permissions":["search","write"],"previous_permissions":["search","retrieve"]}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-8ad8-703e-9041-e39ddce413f9', 'logout', '01a297ea-8952-702d-8b84-9cbf119a977c', '{"user_id":"01a297ea-8952-702d-8b84-9cbf119a977c","reason":"user"}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-8b09-703f-885b-9e0c5756f000', 'user.disabled', '01a297ea-89f3-7034-845c-f42e0d7937b9', '{"user_id":"01a297ea-89f3-7034-845c-f42e0d7937b9","username":"bob","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-8a37-703a-898c-a5b7f26b2076', 'user.registered', '01a297ea-8a32-7038-9c6b-415be22d0a82', '{"user_id":"01a297ea-8a32-7038-9c6b-415be22d0a82"}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-8a3a-703b-8c00-38c47c99228d', 'login.succeeded', '01a297ea-8a32-7038-9c6b-415be22d0a82', '{"user_id":"01a297ea-8a32-7038-9c6b-415be22d0a82"}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-8b71-7040-b5c4-306a295705d5', 'user.deleted', '01a297ea-8a32-7038-9c6b-415be22d0a82', '{"user_id":"01a297ea-8a32-7038-9c6b-415be22d0a82","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-8ca3-7046-aebe-8e036ca66532', 'login.succeeded', '01a297ea-8952-702d-8b84-9cbf119a977c', '{"user_id":"01a297ea-8952-702d-8b84-9cbf119a977c","username":"ada","provider":"oauth2","client":"tv","address":"127.0.0.1"}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-8dba-7048-917b-534956f48d59', 'key.rotated', NULL, '{"kid":"1QKjBYrB7vR22e7ZrEvrYaTWjh02tGdst1P5X1mYxVw","actor":"admin-token"}');
INSERT INTO passmint_recorded.audit VALUES ('01a297ea-8df8-704a-8d46-01cb870f81eb', 'api_key.created', '01a297ea-8952-702d-8b84-9cbf119a977c', '{"user_id":"01a297ea-8952-702d-8b84-9cbf119a977c","key_id":"01a297ea-8df4-7049-90fe-463102aa1018","name":"laptop","actor":"admin-token"}');
INSERT INTO passmint_recorded.change_counter VALUES (10);
INSERT INTO passmint_recorded.changes VALUES (1, 'keys', '', 0, 1797848659274);
INSERT INTO passmint_recorded.changes VALUES (2, 'provider', 'corp', 0, 1797848659739);
INSERT INTO passmint_recorded.changes VALUES (3, 'keys', '', 0, 1797848659924);
INSERT INTO passmint_recorded.changes VALUES (4, 'session', 'SPwWyl1uq2Gs7RNGeDrXef_iXsNKewDOjxVbKIRDYRs', 0, 1798449920020);
INSERT INTO passmint_recorded.changes VALUES (5, 'session', 'ZgltqcAvRetTQM2Byurg2W53GO8bTQfQ_SeKEEUjhBA', 0, 1798449920074);
INSERT INTO passmint_recorded.changes VALUES (6, 'name', 'afA7iZYCTk62oZ7afv3XzafHz7VkAZQ7IIRbRRakaKE', 9007199254740991, 1800523460359);
INSERT INTO passmint_recorded.changes VALUES (7, 'session', 'xJiQQW80onaYhMDwSNcjFWWchd3aN6gh3EAbFJiaXyM', 0, 1798449920135);
INSERT INTO passmint_recorded.changes VALUES (8, 'name', 'dJfxKZRKY3T82pdWiuFeZShiDhzs7qp_ltmYvG0kQbs', 1797845060399, 1800523460399);
INSERT INTO passmint_recorded.changes VALUES (9, 'token', '01a297ea-8c2d-7044-80b5-77985036b500', 0, 1797931460000);
INSERT INTO passmint_recorded.changes VALUES (10, 'keys', '', 0, 1797848661051);
INSERT INTO passmint_recorded.device_grants VALUES ('FcqZGBMmm51-Eb_74r0AnTqY8x-ozMgWTBueTBETpls', 'OUFrKNfZfv46W_9HsqhrkbAn4drcvLl22ZUIy6BNd4g', 'tv', '127.0.0.1', NULL, 'approved', 'fLHwx0to8TqpdFgfOV3YyshFhNtccnJjQIDIxmu0P7k', 5000, 0, 1797845060821, 1797845660821);
INSERT INTO passmint_recorded.identities VALUES ('oauth2', 'ada', '01a297ea-8952-702d-8b84-9cbf119a977c', '{"email":"ada@example.org","email_verified":true,"domain":"example.org","groups":["ops"]}', 1797845059913, 1797845060026);
INSERT INTO passmint_recorded.identities VALUES ('oauth2', 'bob', '01a297ea-89f3-7034-845c-f42e0d7937b9', '{"email":"bob@example.org","email_verified":true,"domain":"example.org"}', 1797845060078, 1797845060078);
INSERT INTO passmint_recorded.identities VALUES ('corp', 'ada', '01a297ea-8952-702d-8b84-9cbf119a977c', '{"email":"ada@example.org","email_verified":true,"domain":"example.org","groups":["ops"]}', 1797845060273, 1797845060273);
INSERT INTO passmint_recorded.kysely_migration VALUES ('001-initial', '2026-12-21T09:24:18.218Z');
INSERT INTO passmint_recorded.kysely_migration_lock VALUES ('migration_lock', 0);
INSERT INTO passmint_recorded.login_domains VALUES ('corp.test', 'corp');
INSERT INTO passmint_recorded.meta VALUES ('data_key', 'eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0..DAp0yuthkqH3IkgH.ma7NmrZuQJ38VGA7f3q1EteGX_34xf_syoDEbNQRjwqqyR0iAnjesN-k2g.0aSaErj7h-0FMEqpDNnlsA');
INSERT INTO passmint_recorded.names VALUES ('IpYNJglptpZ5yNTvLKe4EgdtfePTTnSccYoyUwmIuj8', 'workload');
INSERT INTO passmint_recorded.names VALUES ('30u7BilwQmfRsnEkq1PIcILjJ2gLsqJG6VxbElJ34TI', 'user');
INSERT INTO passmint_recorded.names VALUES ('8VPyta_ekA48t0qb8f6ghFQTISQzfrvZqbWitxWkiH8', 'user');
INSERT INTO passmint_recorded.names VALUES ('afA7iZYCTk62oZ7afv3XzafHz7VkAZQ7IIRbRRakaKE', 'user');
INSERT INTO passmint_recorded.names VALUES ('dJfxKZRKY3T82pdWiuFeZShiDhzs7qp_ltmYvG0kQbs', 'deleted 4RwLkeWrGj8yVMWMqlRuPefHKMx7CINuV7BmmYe2FPI');
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-889d-7029-a611-91b9201d5479', 1, 1797845064833);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-88de-702c-b16a-af5248906f45', 1, 1797845064860);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-88c8-702a-83a9-2db13b9a2b63', 1, 1797845064890);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-897b-7030-af7c-9e52dc6fcd73', 1, 1797845065467);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-8979-702f-ac2a-f7c6e0a0479e', 1, 1797845065486);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-8ac6-703d-b885-d096ab4f6213', 1, 1797845065496);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-8982-7031-9ebf-d9add26f3a5a', 1, 1797845065495);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-8b09-703f-885b-9e0c5756f000', 1, 1797845065551);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-8ad8-703e-9041-e39ddce413f9', 1, 1797845065591);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-89bf-7033-b14e-718fc035d2d3', 1, 1797845065619);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-8a37-703a-898c-a5b7f26b2076', 1, 1797845065623);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-89ff-7036-bbf8-6ddd1f12c3fa', 1, 1797845065624);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-8a00-7037-b7dc-bd36fc9c3ad2', 1, 1797845065634);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-8a3a-703b-8c00-38c47c99228d', 1, 1797845065637);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-8ab7-703c-9da1-253fcecf2ab3', 1, 1797845065643);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-8ca3-7046-aebe-8e036ca66532', 1, 1797845066167);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-8b71-7040-b5c4-306a295705d5', 1, 1797845066172);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-8df8-704a-8d46-01cb870f81eb', 1, 1797845066191);
INSERT INTO passmint_recorded.outbox VALUES ('01a297ea-8dba-7048-917b-534956f48d59', 1, 1797845066211);
INSERT INTO passmint_recorded.pending_logins VALUES ('s_r8Ok0M8mO_UmIQTKmRhbXr52WSxGQ7j0piD8OMIKU', 'M2gUp4HuAHu061zxZlIdZQokNkZhAYjuJ90NJZnP8Fw', '{}', 1, 1797845659816);
INSERT INTO passmint_recorded.pending_logins VALUES ('b224r9f6sg1vE3w2JQoKXEVTKVl7l7AOAKPxZGkYks8', 'J3zO3wVYz7D7eVsAnT1RYCHer5-wPk1CLAO38Gh__04', '{}', 1, 1797845659987);
INSERT INTO passmint_recorded.pending_logins VALUES ('ZRixf1Szz2xvGVi9WNMZp_Qpl0hMv7lv7ep5YrF9mDE', 'wrAmAh0Lum_h8fPHdtAAMiib8DGzVxOk_0ddQ8Qg13I', '{}', 1, 1797845660050);
INSERT INTO passmint_recorded.pending_logins VALUES ('S_4d-dn_zniEtJafSgEkeLGzSf9eTwwX2Z-UD1duH1w', 'fkDgGEeXRVqPz0343WJ7pEyNHSNjl9n3HX--Domujuo', '{}', 1, 1797845660109);
INSERT INTO passmint_recorded.pending_logins VALUES ('AQs15svpdFKjotyo-jggGnke-Rk-li6cr6YVki5w03E', 'M2gUp4HuAHu061zxZlIdZQokNkZhAYjuJ90NJZnP8Fw', '{}', 1, 1797845660183);
INSERT INTO passmint_recorded.pending_logins VALUES ('w_vz1vjexxhJMRywzCa20J_Ee5JG5PEjfuXAKL7tCxc', 'qNIoIeCMSZLOSkiwPLcXPUYZPRu8mDu31sqZyAFK5_4', '{"provider":"oauth2","upstream":"https://idp.test"}', 0, 1797845660851);
INSERT INTO passmint_recorded.provider_bindings VALUES ('oauth2', 'https://idp.test', '["sub","id","orcid"]', 'bgtsuPTW5ZmBPXg0yywLgQc3YC0gXv7kNGxGklUbJ9g');
INSERT INTO passmint_recorded.provider_bindings VALUES ('corp', 'https://corp.test', '["sub","id","orcid"]', 'usqGpnvQwwWnQ7e6yGM6d6MPSFzLg6vfJ4CXFWJtEjs');
INSERT INTO passmint_recorded.providers VALUES ('corp', 'corp', 'corp:', 1, '{"client_id":"passmint","issuer":"https://corp.test","internal_url":"http://127.0.0.1:33821","login_domains":["corp.test"]}', 'eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0..Qy3zK43hUhXBnFPQ.tRoBGVbx7_-5Zmmu9rv-B2pAPctNRDs3UK6NSmHy3A.pCjDUFeQ8M5Y8mX7PQ_sRg');
INSERT INTO passmint_recorded.refresh_tokens VALUES ('V7Q-Df8fF0rbBOHyrTCLz1Bik-WYqQZbPylHhljyxTQ', 'TBdsAnetFM9I2fb75jXYblsUFJ-eeGjTs9NNDRV9UPk', 1797845060808);
INSERT INTO passmint_recorded.refresh_tokens VALUES ('VWJz5OEbnX2LKtndodkwuUgoQEM6zTIKkqD09I4nwwM', 'TBdsAnetFM9I2fb75jXYblsUFJ-eeGjTs9NNDRV9UPk', NULL);
INSERT INTO passmint_recorded.sessions VALUES ('fLHwx0to8TqpdFgfOV3YyshFhNtccnJjQIDIxmu0P7k', 'browser', '01a297ea-8952-702d-8b84-9cbf119a977c', 'oauth2', 'ada', 'ada', NULL, NULL, NULL, NULL, '127.0.0.1', NULL, 1797845059900, 1797845059900, 1797845059900, 1800437059900, 1798449859900);
INSERT INTO passmint_recorded.sessions VALUES ('TBdsAnetFM9I2fb75jXYblsUFJ-eeGjTs9NNDRV9UPk', 'device', '01a297ea-8952-702d-8b84-9cbf119a977c', 'oauth2', 'ada', 'ada', NULL, NULL, NULL, 'tv', '127.0.0.1', NULL, 1797845060756, 1797845059900, 1797845060756, 1800437059900, 1798449860756);
INSERT INTO passmint_recorded.signing_keys VALUES ('MKl6bjK8mHNmMaHLuvmFqH-yfDjInWtKyW91dBNhNyI', 'RS256', '{"kty":"RSA","n":"wNG_Do0BcddrvRCgm4vL7WEwO8a113zZYsF5WKKPDcSbaYpnkRHCXLU8NJkrTfmQT-PTB2iY1SJTBcTw0I6KzMhGckiWdigOtjQud6O_Jm4GnfyCa7VU845S2uY-mJnJH2dRpYEFEzwFhmG7qCfSRal1CawVSako6ujbH0LqjOHaBJ6jl8FvT3vw8rPL8MHzNtYC22jryTesEiSemHUNqIBLIs51LjUngz3-d6csA1rlPONpDW34f2jmd3x0vBHOb7hmdrm82VBTDB7VdrCBFhbXvkChC4-x8MMdArHke_nHOZQsMse1QyW2tw8JD7jDXaZCQamA99aHXcxu4S1TGw","e":"AQAB","kid":"MKl6bjK8mHNmMaHLuvmFqH-yfDjInWtKyW91dBNhNyI","alg":"RS256","use":"sig"}', 'eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0..1lXWbdJoccEVML7U.K0n3Si0lq9zCPf9TsXs9HqKgpUSF_mki5Z7eBMs6HNMxDPobPSqoTMCbd9qdWQiWOEjGaI4pblwYvqQY_XjHsL9tddcEgtLCosn2C3AzAHPGAXvO2SwK6TSbQvhMIQRBBj6h5T137SzqzoCSBAQw1CIX8-nVg2Gg6ObyufM0xhj2JHEuC4aSGeL8b8UKcw7iZa-rcvpT0x6ZhUjFNxsXtSJSxRZ-KU7roVgDD5K2BSOOQJDKQ-uyO6Ohf6BjrWquMSMlHLVizVQ46TwGIdddRSyUn_KY88qDAhkOZhx3_noRAFcUZgaHor6a9V74pCYfrcPNUIlfW0Xw5LNYklzN3QkkmTB9-bAcdpMsJbbLklL0ZiekhR3CkjaZaT8oDCZ_e_VjGqxJIDxJC54lRyCESEMBEMROsch7qr26R3kKYdrbT4NpkHNBCIHm_XGafONkYgGL85KwWq9aDc0DARG_wu7XEgRazPpDVNTcuoXiFXy0EQSRJC970h9JCARqyuSJDyZLr5VNjI9HqG_3gUC_hUj1_xx4m_LcB3QphHYHQQXUFg0VjXW19x3M3a5eOg7zSSHvVEY4JElg8Z7MOPJhTJjgjsyA87DMbhuIxpZm_i041rwc689X9UzEB7KLo-8Np_OXSINSRFU6LKpy7hbLsCehotV2IlT0mAIHTFd5-zIWVHvShQvRoJLmHo8ODGOEWLOtoBYHWiMA3Gdci5_8syF3UsR2qAWlcBZodnMhheDmVIEziGWZpu219yu_iuz2dM-bakVCSmNh4pjgpjoqT3yHF4On1NpN2oafSWkkU0qva6Xldn9McDv6Wxpg4usmga43fMfDozqqnLi4t5hrxXblQzSM3F7fyk6XSdY4ziW413JEH-7hjErW6yXqqFYCpoJEz1_Zp6_xMSQHiVnY_2jVyTVaT1Kl02Oz975fuHgj8w2yLVtcwHY796DgJ5ijGFvIeAVtvOdK6O26ru8fxMwPblGGXxYe6Xcr0JHeQxfM_-Wy0mVLVdNVWu345KJ03pywOKobicfTW3ot-CZm3qvb4OMo7JTLxSviQarR9V85jizcljMh6U0I0ENyLsFDXkni3EYYRM8xuibQd-r0UoEaZwjZPEwa2EZRaD0M82wxa8AfA9q_WYfB9OFidestXQO3MmgXEo7RhDvBJVW4nQW0puAZbTvAnMBGvGZ9agYAHH-PMva7Opv_uIDU2jg5nTyC509pDC-OzKk_vjZmU0gbE9_XmVgNj6eEOS-t5g2SQu9wuUN1D3S7IFrOVYpifp4lzAfZORntyhlnwSIM9gEicruhVViQAfvYZp4TtfJvIeHlAFVpiwbgk52OWYPFUcMmRVO5JtbqmgVYFqDtjTImvZAELqUBy2-vmw20F1y6-HpBe-IXDEsA2WwsiDDImoWbeHa5qCfm0iDREqe8Tnv5s4pmkWkBqz8nRO0MHhZHz5uuB85dCjOHnt4UZxBuGbT7CENcFKM5D27COt4ZZZs_bBSO1r5rQ9JzHaM9NT66MtUeT3JJzltOoAoPVq5Ynn1AUdKwxBY7ii5PjAnirtVMyPGQm6_gpNDOAF2k4PnZ28xjNQBeA7fZWhaHvLv6S8VJK6l3bhm62ZiprAJvmwS6mCBAGTf5Wp356J5ySjLTP1aC_SLletUQsdO3P8l6F3Wf6MrGp4f7yaq7gktKRuPap5__d7wHMNkeU2o6myQpO2Pp7l7oGQns3nZb3JACp6UN9QuDDIaT8WxnfsLoTbDL63jzlj1oXhDRD221FiZZVpFdKkumcUtltnP1fVkSrk6HKd4P3sA65nUUSP8I1iXY7VI1gwANoGvO5P6vrjPAtHdAfobW1lABuGVmMZH3m6E6FvvDxKMDATEMnJT_FHsTjrdGrmdGrnQpO2MpshleLyngovsRzIW98FsZX6CioQwTQUJgqeYts5c5bdtVcxTTAhgGb-RmMdJqfR8tz_tMX6bv4-HPBToiVKQby0CPoDCyaJRrF5IdEosvxsnJ_j-o_lodX8jZMYKEOGZtSth2Ulk6eMdK5kWBgVTn7yh6s0XNHyTvufqfTySBcLLRsH3-ZRDfEv6lonhOfvgNqoFtmlM9rJibEk0V8jNKlyEJKYJfdCFnbhLg2YbfVsktBfvJlumXQi7Odgs_xnFhdDGO37057pPn0hlLb7TP3ofulU1-qtzgNbFGZPXdhhfHGHHOu__o6MJlrqk3KMUhPIJtk4EgreQbay3BzUdCCFfSFWvu5h32f1acni6gbndPmeLMDBWL1HAi.e5-SWCYtUlj8o5dRUWYVMg', 'own', 0, 1797845059265, 1797845059265, 1797931759000);
INSERT INTO passmint_recorded.signing_keys VALUES ('1QKjBYrB7vR22e7ZrEvrYaTWjh02tGdst1P5X1mYxVw', 'RS256', '{"kty":"RSA","n":"teOMzt8452VkWWwIitH1EfYOTyAmFo2PwJD1Tjf6YWTRW9caW7tPQgcpsKDhmQHvNPpVzODSgKFKcswlMJwIwgnohdqhyrz9VDfEc3AlwzOGO6QNnbgDHg0ZFWhtoaXxx2uSfNBvOEVRBVh5xu30kWJ3T5ZuAKBxHGYg6belBvq4j5vWB2XBrPmBxEOu7lymhiwzzRr_iYKZ_lR02bY5kKXS9M0oKUU8zXgKu_tzwi30MiFrql3xK9hd9xfTlfSFsttdvUhd8n4D8RYLxuEeL5TYEXsoAuUrX7P3FO3O5EPvv6kFR9o18asaO2Apowp3FtUpciHix_y7LEvc9T8r9Q","e":"AQAB","kid":"1QKjBYrB7vR22e7ZrEvrYaTWjh02tGdst1P5X1mYxVw","alg":"RS256","use":"sig"}', 'eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIn0..fsUY2uxaDpqjdEMB.0rs1g5No_G0UJ7FAcRf8iMqsxu24AqFxcJfXhmqAuR9y0mEqhYpnkUHoEKKr1ZM_UbZcyCWlexIN9rm16Q40qjYsIp_t-QAszyLxoR3kQKehVLWzMM0k1JlWspE-uMtndHJs6BTigw4keVKy9wGKq9Sp-CtHrRO5Hu-GEJOy_y9b10RDeo_QF9lw11i9RdqQ9QI6SccmmIvUPJeJZx2-7vwSP21W3M_p652Z0eLf0MyqIRKThCUgJ8OmOGU5MzTP_Wtg3ZTerrpRDcv06nj2LG5-bXqEa0bUBteytZRVy8i6p6kOsRx6FSepywEWWa59n4uC1Sbnnl9VSfNMEy_c1lFdMH87yVKXg01rw7gZ8C4ZDLbELWiylYXUHI6ckWEb2EpF2E14N7oATgz1zn1xX6LgoHtX9bB4w9_kckhLbe68SGg88o2hP8PGA1y9Ui5e955fFnxHfEl1KEYMeYdaQMJXi5TMfBOc-nltpZG-2860Z9pJW2JCda2yCP5uhqJBNKme54Tq2YfWwGDq-VKaqLc6UFewL87DN9cE7poU5qdq3V-rsFtWzZR3DQi5kgqyvf2PozsInX42XpqHT7Tg7Sfm__klLn6GHosMWt_2_GAJ82hbsgr3U0KPPJ_bWVSESqZYBls8TuDK-NGQUWSvTmFG3WGcXfYu9qwlZDSZEizz-iO4hhHZ3IINy2q16lzjf-QklZ8EL8e1YX46_3jPwqoOdV_ULKI1AT-LV4CgdCHNIX_nOG4QssRBSKEjTNoQY9ybV4M9EfCwsR02KrMg9BnuHVAHUW1NCkIJLTysBC1dddKP2q4tfKwpT4XzBu0tPB-vEftnZ1DuSYXrp4nm7zPMLkjqdN-o_VyAfrVFrSWP1KYGugEefVVATH-xR380QUOkUhVkSYuLSDPBCW9C-d4ZfrRwic6Al70Eov8JvlmcB9A28ZpjxJrikKacfDlvwvzvmH0fRII0GUI5YwcOz4eJ4lPrxeU3MKvBx3J1_1K67AulgDlB5dWi4QVh0GWUb_Pl4768gq5NdLLGAEMGdNOHdRMTisM2J1J-SPAx77WGUXKDCeTa6In_kirv62YZwuZtRBE-p-JZG0Up8s3Prf0KEKFUDkOIJtsXvz3feSydqpjvTw7mf6zpwWMe3_gb9UHipgnjlg94c0ulXS_0BWo63pC-q_aP-mfqDrll2w5qplP30CSVfxfIEcd06NUii2v-ruQX4Dv8RvOp2iHsc0DHbAlj2tVJXsudwaV56BUiGBZvf0lKpNwDEdgtp7GeyZl9czKLsqgihkVxFw0p4en3qZgs-_D3uRFg10_enuoYT-WQHmoO1Plkk-ycNrR6QkaCPQTOzlh2NUMFABTUWq75vTHCIG-c0j0LlwuvtJCpYVJMuh7dGrK997l_PqNXaHrhaDdfo_352MsixrGoZQ5SPVhhmIHjYoHZx8iHMb8TAu3TJIGCtVAKJHZTZRnS8pHXOyS4ZOdkihwJpZ9DAVOu9q7gn1T8ImWWyG5o8CjoI0q4gUGtPsat4heavoLH79K_Csq3bwCfNzsVNRZ0Q7D1tzhx2bBti7FvFFfJf2RKPJa-B98NSnMu4cSSOrXTaaqWoczVSBB6lP7v-D7MJDpbzi-cyZteK1_KhJn__d-vpoK1YFp-4T_CqVjk9mTtiiSoqSrQzBdn7luyioAEoffXlAyKiCs0bb_MbyA2CAGaH19r6O7YjyotcU_bmnkquCvVICnYkcIEIq3Nz2tFkmueTh5NCyP82VDOnmqEkVIH0Mth8DdPZlWV9RYOy42Bm2mkSsoLwstIg7CCJN7DFfiS9tE-9HgB01QVkgPu91Wd0RFs792Evkp6tdyrh316MHkJoI7DuSEGrxLsTvvj9u9hNQiiCPwwLPr22bTZVMFG4dYyEep-99speFLFOy1r4z7bvLDrCA-KTIAKoW6WOpOfntiHT0MdjaiZzYPjM9Dq36k3mnsfLv-PL_WBEkgVOkahSYgym1W-6pRWzcgGoZGQnLhShZM1r0ydaUzHeKBTDCSDZVKCMQpDaljgbXf5N6esJqy9_WSalzPBaxmfhZYXbucPeSGoENS5-KzY-cdDNgGx4hwH34OskRTJtcqdMVXHnUcGqcJvOwqiaa5v_XCi1-_3vsJHU4Tc2OQ4IN6FzEGoRRw-1k5CZGthbZ08nykSA3VKmfxI5JHYDItoulxYbz9KZd1anW88kJOdml9LE-UXAROzSZt8wiO0aMm8_d-vL1K69__PEuIIrb104ZqMbbWI76AS.LmYRPwmgMT28p9SnF15ZDg', 'own', 0, 1797845061040, 1797845063040, 1797845063040);
INSERT INTO passmint_recorded.teams VALUES ('blue', 'Blue', 1797845059913);
INSERT INTO passmint_recorded.tickets VALUES ('0YWyz0WgQYvy6UUVony9BPwSd6QKGVDgUOrwDysPvGg', NULL, 1797845661115);
INSERT INTO passmint_recorded.user_terms VALUES ('invited', '01a297ea-88da-702b-bb03-b03c17d2aa29');
INSERT INTO passmint_recorded.user_terms VALUES ('eve@example.org', '01a297ea-88da-702b-bb03-b03c17d2aa29');
INSERT INTO passmint_recorded.user_terms VALUES ('example.org', '01a297ea-88da-702b-bb03-b03c17d2aa29');
INSERT INTO passmint_recorded.user_terms VALUES ('ada', '01a297ea-8952-702d-8b84-9cbf119a977c');
INSERT INTO passmint_recorded.user_terms VALUES ('ada@example.org', '01a297ea-8952-702d-8b84-9cbf119a977c');
INSERT INTO passmint_recorded.user_terms VALUES ('example.org', '01a297ea-8952-702d-8b84-9cbf119a977c');
INSERT INTO passmint_recorded.user_terms VALUES ('zoë ada', '01a297ea-8952-702d-8b84-9cbf119a977c');
INSERT INTO passmint_recorded.user_terms VALUES ('bob', '01a297ea-89f3-7034-845c-f42e0d7937b9');
INSERT INTO passmint_recorded.user_terms VALUES ('bob@example.org', '01a297ea-89f3-7034-845c-f42e0d7937b9');
INSERT INTO passmint_recorded.user_terms VALUES ('example.org', '01a297ea-89f3-7034-845c-f42e0d7937b9');
INSERT INTO passmint_recorded.user_terms VALUES ('zoë bob', '01a297ea-89f3-7034-845c-f42e0d7937b9');
INSERT INTO passmint_recorded.users VALUES ('01a297ea-88da-702b-bb03-b03c17d2aa29', 'invited', 'invited', 'eve@example.org', 'eve@example.org', '{}', '["search","retrieve"]', 0, NULL, 'oauth2', 0, 1797845059802, NULL);
INSERT INTO passmint_recorded.users VALUES ('01a297ea-89f3-7034-845c-f42e0d7937b9', 'bob', 'bob', 'bob@example.org', 'bob@example.org', '{"display_name":"Zoë bob"}', '["search","retrieve"]', 1, NULL, NULL, 1, 1797845060083, 1797845060078);
INSERT INTO passmint_recorded.users VALUES ('01a297ea-8952-702d-8b84-9cbf119a977c', 'ada', 'ada', 'ada@example.org', 'ada@example.org', '{"display_name":"Zoë ada"}', '["search","write"]', 0, 'blue', NULL, 3, 1797845059922, 1797845060273);
INSERT INTO passmint_recorded.workloads VALUES ('deploy', 'https://corp.test', '{"audience":"passmint-ci","match":{"sub":"job:deploy"},"username":"ci:deploy","permissions":["deploy"]}');
ALTER TABLE ONLY passmint_recorded.api_keys
    ADD CONSTRAINT api_keys_hash_key UNIQUE (hash);
ALTER TABLE ONLY passmint_recorded.api_keys
    ADD CONSTRAINT api_keys_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.audit
    ADD CONSTRAINT audit_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.changes
    ADD CONSTRAINT changes_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY passmint_recorded.device_grants
    ADD CONSTRAINT device_grants_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY passmint_recorded.device_grants
    ADD CONSTRAINT device_grants_user_code_key UNIQUE (user_code);
ALTER TABLE ONLY passmint_recorded.identities
    ADD CONSTRAINT identities_pkey PRIMARY KEY (provider, subject);
ALTER TABLE ONLY passmint_recorded.identities
    ADD CONSTRAINT identities_user_id_provider_key UNIQUE (user_id, provider);
ALTER TABLE ONLY passmint_recorded.kysely_migration_lock
    ADD CONSTRAINT kysely_migration_lock_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.kysely_migration
    ADD CONSTRAINT kysely_migration_pkey PRIMARY KEY (name);
ALTER TABLE ONLY passmint_recorded.login_domains
    ADD CONSTRAINT login_domains_pkey PRIMARY KEY (domain);
ALTER TABLE ONLY passmint_recorded.meta
    ADD CONSTRAINT meta_pkey PRIMARY KEY (name);
ALTER TABLE ONLY passmint_recorded.names
    ADD CONSTRAINT names_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY passmint_recorded.outbox
    ADD CONSTRAINT outbox_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.pending_logins
    ADD CONSTRAINT pending_logins_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY passmint_recorded.provider_bindings
    ADD CONSTRAINT provider_bindings_pkey PRIMARY KEY (provider);
ALTER TABLE ONLY passmint_recorded.providers
    ADD CONSTRAINT providers_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.refresh_tokens
    ADD CONSTRAINT refresh_tokens_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY passmint_recorded.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY passmint_recorded.signing_keys
    ADD CONSTRAINT signing_keys_pkey PRIMARY KEY (kid);
ALTER TABLE ONLY passmint_recorded.teams
    ADD CONSTRAINT teams_pkey PRIMARY KEY (id);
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
CREATE INDEX api_keys_user ON passmint_recorded.api_keys USING btree (user_id);
CREATE INDEX audit_user ON passmint_recorded.audit USING btree (user_id, id) WHERE (user_id IS NOT NULL);
CREATE INDEX changes_expiry ON passmint_recorded.changes USING btree (expires_at);
CREATE INDEX outbox_due ON passmint_recorded.outbox USING btree (due_at);
CREATE INDEX pending_logins_binding ON passmint_recorded.pending_logins USING btree (binding, expires_at);
CREATE INDEX pending_logins_expiry ON passmint_recorded.pending_logins USING btree (expires_at);
CREATE INDEX refresh_tokens_session ON passmint_recorded.refresh_tokens USING btree (session_id);
CREATE INDEX sessions_end ON passmint_recorded.sessions USING btree (ends_at);
CREATE INDEX sessions_upstream_sid ON passmint_recorded.sessions USING btree (upstream_sid) WHERE (upstream_sid IS NOT NULL);
CREATE INDEX sessions_upstream_sub ON passmint_recorded.sessions USING btree (upstream_sub) WHERE (upstream_sub IS NOT NULL);
CREATE INDEX sessions_user ON passmint_recorded.sessions USING btree (user_id);
CREATE INDEX tickets_expiry ON passmint_recorded.tickets USING btree (expires_at);
CREATE INDEX tickets_user ON passmint_recorded.tickets USING btree (user_id);
CREATE INDEX user_terms_user ON passmint_recorded.user_terms USING btree (user_id, term);
CREATE INDEX users_team ON passmint_recorded.users USING btree (team_id) WHERE (team_id IS NOT NULL);
ALTER TABLE ONLY passmint_recorded.api_keys
    ADD CONSTRAINT api_keys_user_id_fkey FOREIGN KEY (user_id) REFERENCES passmint_recorded.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY passmint_recorded.identities
    ADD CONSTRAINT identities_user_id_fkey FOREIGN KEY (user_id) REFERENCES passmint_recorded.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY passmint_recorded.login_domains
    ADD CONSTRAINT login_domains_provider_fkey FOREIGN KEY (provider) REFERENCES passmint_recorded.providers(id) ON DELETE CASCADE;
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
