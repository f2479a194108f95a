// Fills a store with many rows at once, and shows how SQLite reads it.
import { CompiledQuery, sql } from 'kysely';
import { vi } from 'vitest';
import { firstIdAt } from '../../src/base/random.js';

/**
 * `users` users, named `user1` and so on at example.org, with an identity each at `provider`. `sessions` sessions and as
 * many events are spread over them.
 */
export async function fillStore({ db, clock }, { users, sessions = users, provider = 'corp' }) {
  const now = clock();
  const prefix = firstIdAt(now - 60_000);
  const serial = 'substr(cast(10000000 + n as text), 2)';
  const owner = `'u' || (n % ${users} + 1)`;
  const insert = (count, into, values) =>
    sql
      .raw(`insert into ${into}
        with recursive numbers (n) as (select 1 union all select n + 1 from numbers where n < ${count})
        select ${values} from numbers`)
      .execute(db);

  await insert(
    users,
    'users (id, username, username_key, profile, permissions, disabled, version, created_at)',
    `'u' || n, 'user' || n, 'user' || n, '{}', '[]', 0, 0, ${now}`,
  );
  for (const term of ["'user' || n", "'example.org'", "'user' || n || '@example.org'"])
    await insert(users, 'user_terms (term, user_id)', `${term}, 'u' || n`);
  await insert(
    users,
    'identities (provider, subject, user_id, facts, created_at)',
    `'${provider}', 'subject-u' || n, 'u' || n, '{}', ${now}`,
  );
  await insert(
    sessions,
    'sessions (id, kind, user_id, provider, subject, created_at, authenticated_at, last_seen_at, expires_at, ends_at)',
    `'!s' || ${serial}, 'browser', ${owner}, '${provider}', 'subject-' || ${owner}, ${now}, ${now}, ${now},
      ${now + 3_600_000}, ${now + 3_600_000}`,
  );
  await insert(
    sessions,
    'audit (id, type, user_id, data)',
    `'${prefix}-7000-8000-00000' || ${serial},
      case when n % 2 = 0 then 'login.succeeded' else 'logout' end, ${owner}, '{}'`,
  );
}

/** Runs `work`, and gives SQLite's plan for each statement that it ran. */
export async function plansOf({ db }, work) {
  const connection = await db.getExecutor().provideConnection(async (only) => only);
  const spy = vi.spyOn(connection, 'executeQuery');
  await work();
  const queries = new Map(spy.mock.calls.map(([query]) => [query.sql, query]));
  spy.mockRestore();
  const plans = [];
  for (const [text, { parameters }] of queries) {
    const { rows } = await db.executeQuery(CompiledQuery.raw(`explain query plan ${text}`, parameters));
    plans.push({ text, steps: rows.map(({ detail }) => detail) });
  }
  return plans;
}
