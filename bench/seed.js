import Database from 'better-sqlite3';
import { databaseFile, startPassmint, subjectOf } from './passmint.js';

/** A store with this many users, each with an identity, a session and an event, and with this many revocations. */
export async function seed(name, users, revocations) {
  // One real login makes the schema and binds the provider.
  const service = await startPassmint(name);
  await service.login(users);
  await service.stop();

  const db = new Database(databaseFile(name));
  db.function('subject_of', subjectOf);
  const now = Date.now();
  const later = now + 7 * 86_400_000;
  const random = 'lower(hex(randomblob(21)))';
  db.exec(`
    pragma synchronous = off; pragma cache_size = -2000000; pragma journal_mode = off;
    begin;
    create temp table seed as
      with recursive numbers (n) as (select 0 union all select n + 1 from numbers where n < ${users - 1})
      select subject_of(n) as sub, printf('%08x-%04x-7000-8000-%012x', ${now} >> 16, 0, n) as id from numbers;
    insert into users (id, username, username_key, email, email_key, profile, permissions, disabled, version, created_at, last_login_at)
      select id, sub, sub, sub || '@example.org', sub || '@example.org', json_object('display_name', 'User ' || sub),
        '["search","retrieve"]', 0, 0, ${now}, ${now} from seed;
    insert into user_terms (term, user_id)
      select sub, id from seed union all select sub || '@example.org', id from seed
      union all select 'example.org', id from seed union all select 'user ' || sub, id from seed;
    insert into names (hash, holder) select ${random}, 'user' from seed;
    insert into identities (provider, subject, user_id, facts, created_at, last_login_at)
      select 'oauth2', sub, id, json_object('email', sub || '@example.org'), ${now}, ${now} from seed;
    insert into sessions (id, kind, user_id, provider, subject, upstream_sub, created_at, authenticated_at, last_seen_at, expires_at, ends_at)
      select ${random}, 'browser', id, 'oauth2', sub, sub, ${now}, ${now}, ${now}, ${later}, ${later} from seed;
    insert into audit (id, type, user_id, data)
      select id, 'login.succeeded', id, json_object('user_id', id, 'username', sub) from seed;
    insert into changes (seq, kind, target, value, expires_at)
      select (select seq from change_counter) + rowid, 'session', ${random}, 0, ${later} from seed limit ${revocations};
    update change_counter set seq = seq + ${revocations};
    commit;`);
  db.close();
}
