import { expect, test } from 'vitest';
import { sweepExpired } from '../../src/server/upkeep.js';
import { WINDOW } from '../../src/store/scan.js';
import { onBothDatabases } from '../support/databases.js';
import { MINTING } from '../support/keys.js';
import { fillStore, plansOf } from '../support/large-store.js';
import { startPassmint } from '../support/passmint.js';

const USERS = WINDOW + 200;

async function startFilled(database) {
  const app = await startPassmint(MINTING, { database });
  await fillStore(app.service(), { users: USERS });
  return app;
}

/** How many different items all pages of a list hold. Every page but the last must be full. */
async function countAll(app, path, limit = 700) {
  const items = [];
  let cursor = '';
  do {
    const { body } = await app.admin('GET', `${path}&limit=${limit}${cursor && `&cursor=${cursor}`}`);
    cursor = body.next_cursor;
    if (cursor) expect(body.items).toHaveLength(limit);
    items.push(...body.items.map((item) => item.id ?? item.provider_user_id));
  } while (cursor);
  expect(new Set(items).size).toBe(items.length);
  return items.length;
}

onBothDatabases('a search', (database) => {
  test('gives every match in pages, whether it finds all users, some or a few', async () => {
    const app = await startFilled(database);
    for (const list of ['users', 'identities', 'sessions', 'audit']) {
      const counts = [
        await countAll(app, `/${list}?q=example.org`),
        await countAll(app, `/${list}?q=user19`, 50),
        await countAll(app, `/${list}?q=user199`, 4),
        await countAll(app, `/${list}?q=nobody`),
      ];
      expect([list, ...counts]).toEqual([list, USERS, 111, 11, 0]);
    }
    const others = ['/identities?q=corp', '/audit?q=log', '/audit?q=logout', '/audit?q=u7'];
    expect(await Promise.all(others.map((path) => countAll(app, path)))).toEqual([USERS, USERS, USERS / 2, 1]);
  });
});

test("a user's export holds all of their sessions and events", async () => {
  const app = await startPassmint(MINTING);
  await fillStore(app.service(), { users: 1, sessions: 1200 });
  const { sessions, events, api_keys } = (await app.admin('GET', '/users/u1/export')).body;
  expect([sessions.length, events.length, api_keys]).toEqual([1200, 1200, []]);
});

test('no list, search or sweep reads a whole table', async () => {
  const app = await startFilled('sqlite');
  const plans = await plansOf(app.service(), async () => {
    for (const list of ['users', 'identities', 'sessions', 'audit', 'teams', 'workloads'])
      for (const q of ['example', 'user199', 'corp', 'log', 'u7']) await countAll(app, `/${list}?q=${q}`, 1000);
    await app.admin('GET', '/users/u7/export');
    await sweepExpired(app.service());
  });
  const scansOf = ({ steps }) =>
    steps.filter((step) => /^SCAN (?!change_counter|signing_keys|oidc_keys|removals|CONSTANT)/.test(step));
  // Finding the end of the first window walks an index from its start, and stops there.
  const unbounded = plans.filter((plan) => scansOf(plan).length > 0 && !plan.text.includes(`offset ${WINDOW - 1}`));
  expect(unbounded).toEqual([]);
  const steps = plans.flatMap((plan) => plan.steps).join('\n');
  for (const index of ['audit_type (type=?', 'audit_user (user_id=?', 'sessions_user_order (user_id=?'])
    expect(steps).toContain(index);
});

test("listing one user's grants to a client does not read those of all its users", async () => {
  const app = await startPassmint(MINTING);
  const plans = await plansOf(app.service(), () => app.admin('GET', '/grants?user=ada&client=wiki'));
  expect(plans.flatMap((plan) => plan.steps).join('\n')).toContain('oidc_grants_user (user_id=?');
});
