import { expect, test } from 'vitest';
import { startWithTwo } from '../support/accounts.js';
import { onBothDatabases } from '../support/databases.js';
import { outcome, personalKey, workloadRule } from '../support/grants.js';

const NAMES = ['ana', 'bo', 'cy'];
const LISTS = [
  ...['/providers', '/users', '/identities', '/sessions', '/teams'],
  ...['/audit', '/keys', '/workloads', '/users/a:ana/api-keys'],
];

/** A service with at least three items in every list. */
async function startFilled(database) {
  const settings = { JWT_ALGORITHM: 'ES256', OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' };
  const { app, mocks, as } = await startWithTwo({ settings, database });
  for (const name of NAMES) {
    await as(name === 'cy' ? 'b' : 'a', { sub: name, team: { id: name, name: `Team ${name}` } });
    await app.admin('PUT', `/providers/of-${name}`, mocks.a.fields);
    await app.admin('PUT', `/workloads/of-${name}`, workloadRule(mocks.a, { username: `ci:${name}` }));
    await personalKey(app, 'a:ana', { name: `for ${name}` });
    await app.admin('POST', '/keys/rotate');
    app.advance(5000);
  }
  return app;
}

onBothDatabases('every list of the admin API', (database) => {
  test('gives each item once and in the same order, whatever the size of a page', async () => {
    const app = await startFilled(database);
    for (const path of LISTS) {
      const whole = (await app.admin('GET', path)).body;
      expect(whole, path).toEqual({ items: expect.any(Array), next_cursor: null });
      expect(whole.items.length, path).toBeGreaterThanOrEqual(3);

      for (const limit of [1, 2]) {
        const pages = [];
        for (let cursor = ''; cursor !== null && pages.length <= whole.items.length; ) {
          const { body } = await app.admin('GET', `${path}?${new URLSearchParams({ limit, cursor })}`);
          pages.push(body.items);
          cursor = body.next_cursor;
        }
        expect(pages.flat(), path).toEqual(whole.items);
        expect(pages, path).toHaveLength(Math.ceil(whole.items.length / limit));
      }
    }
  });

  test('is narrowed by q, and refuses a limit that is no page size', async () => {
    const app = await startFilled(database);
    const [{ kid }] = (await app.admin('GET', '/keys')).body.items;
    for (const [path, q, found] of [
      ['/providers', 'of-bo', { id: 'of-bo' }],
      ['/users', 'bo', { username: 'a:bo' }],
      ['/identities', 'b', { provider: 'b', provider_user_id: 'cy' }],
      ['/identities', 'bo', { provider: 'a', provider_user_id: 'bo' }],
      ['/sessions', 'bo', { username: 'a:bo' }],
      ['/teams', 'team BO', { id: 'a:bo', members: 1 }],
      ['/keys', kid, { kid }],
      ['/workloads', 'of-bo', { username: 'ci:bo' }],
      ['/users/a:ana/api-keys', 'for bo', { name: 'for bo' }],
    ]) {
      expect((await app.admin('GET', `${path}?${new URLSearchParams({ q })}`)).body.items, path).toMatchObject([found]);
    }
    for (const path of LISTS) {
      expect((await app.admin('GET', `${path}?q=nothing-has-this`)).body, path).toEqual({
        items: [],
        next_cursor: null,
      });
      for (const limit of ['0', 'many'])
        expect(outcome(await app.admin('GET', `${path}?limit=${limit}`)), path).toBe('400 invalid_request');
    }
  });
});
