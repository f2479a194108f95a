import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { timedId } from '../../src/base/random.js';
import { DAY, MINUTE } from '../../src/base/time.js';
import { createConsoleLink } from '../../src/login/console-link.js';
import { onBothDatabases } from '../support/databases.js';
import { startPassmint, startProvider } from '../support/passmint.js';
import { startSite } from './site.js';

const overviewIn = async (app, browser) =>
  (await browser.send(`${app.url}/console`)).text.replace(/<[^>]+>/g, ' ').replace(/\s+/g, ' ');

test('the checklist follows the first steps, and a public provider with no rule is warned of', async () => {
  const provider = await startProvider({ users: [{ sub: 'ada' }] });
  const app = await startPassmint({ OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' });
  const browser = app.agent();
  await browser.send((await createConsoleLink(app.service())).url);
  const steps = [
    () => app.admin('PUT', '/providers/corp', provider.fields),
    () => app.login(),
    () => app.admin('PATCH', '/users/corp:ada', { permissions: ['admin'] }),
    () => app.admin('PUT', '/providers/github', { client_id: 'id', client_secret: 'secret' }),
  ];
  for (const [done, step] of steps.entries()) {
    expect(await overviewIn(app, browser)).toContain(`${done} of 4 steps are done`);
    await step();
  }
  expect(await overviewIn(app, browser)).toContain('Anyone with an account at GitHub');
  await app.admin('PATCH', '/providers/github', { require_approval: true });
  expect(await overviewIn(app, browser)).not.toContain('Anyone with an account');
});

onBothDatabases('the overview', (database) => {
  test('counts users, sessions and logins by day, and names the commonest failure first, with its fix', async () => {
    const { app, provider } = await startSite({}, [], database);
    const now = Date.now();
    const earlier = [3, 3, 20].map((days) => timedId(now - days * DAY));
    const rows = earlier.map((id) => ({ id, type: 'login.succeeded', data: '{}' }));
    await app.service().db.insertInto('audit').values(rows).execute();
    const { browser } = await app.login();
    await app.login({ browser });
    await app.login({ login_hint: 'ben' });
    await app.admin('PATCH', '/users/ben', { disabled: true });
    for (const login_hint of ['ben', 'ben']) await app.login({ login_hint });
    provider.refuse = 'access_denied';
    await app.login();

    const text = await overviewIn(app, browser);
    expect(text).toContain('Users 2 Open sessions 1 Logins in 14 days 5 Failures in 14 days 3');
    expect(text).toContain(`${new Date(now - 3 * DAY).toISOString().slice(0, 10)}: 2 succeeded, 0 failed`);
    expect(text).toMatch(/2× user_disabled Enable the user.*1× access_denied/);
  });
});

test('a count that takes several steps is exact, and is reused for a minute', async () => {
  const { app } = await startSite();
  const { browser } = await app.login();
  const end = Date.now() + DAY;
  // Many sessions end at the same moment, also where one step ends and the next begins.
  await sql`
    with recursive numbers (n) as (select 1 union all select n + 1 from numbers where n < 60000)
    insert into sessions (id, kind, created_at, authenticated_at, last_seen_at, expires_at, ends_at)
    select 's' || n, 'browser', 0, 0, 0, ${end}, ${end} + n / 7000 from numbers`.execute(app.service().db);
  expect(await overviewIn(app, browser)).toContain('Open sessions 60,001');
  await app.login({ login_hint: 'ben' });
  expect(await overviewIn(app, browser)).toContain('Users 2 Open sessions 60,001');
  await sql`
    insert into users (id, username, username_key, profile, permissions, disabled, version, created_at)
    select id, id, id, '{}', '[]', 0, 0, 0 from sessions where user_id is null`.execute(app.service().db);
  app.advance(MINUTE);
  expect(await overviewIn(app, browser)).toContain('Users 60,002 Open sessions 60,002');
});
