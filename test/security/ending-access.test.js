// Each way to end a user's access, against every credential that they can hold.
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/time.js';
import { startWithEveryCredential } from '../support/credentials.js';

const ACCESS_TOKENS = ['access token', "resource's token", "dynamic client's token", 'site token'];
const OF_A_LOGIN = [
  ...['session cookie', 'gate cookie', 'JWT', 'refresh token', 'device code', 'site cookie', 'hand-off code'],
  ...["client's refresh token", "client's code", "client's device code", "dynamic client's refresh token"],
  ...ACCESS_TOKENS,
];

/** Those of Ada's credentials that some place still takes. */
async function stillAccepted({ credentials, places }) {
  const accepted = new Set();
  for (const [, own, show] of places)
    for (const name of [...OF_A_LOGIN, 'personal key'])
      if (own.includes(name) && (await show(credentials[name]))) accepted.add(name);
  return [...accepted];
}

test.each([
  ['a rename', [['POST', '/rename', { username: 'countess' }]]],
  ['a logout everywhere', [['DELETE', '/sessions']]],
  [
    'disabling and enabling the user',
    [
      ['PATCH', '', { disabled: true }],
      ['PATCH', '', { disabled: false }],
    ],
  ],
])('%s leaves only their API key', async (_, steps) => {
  const held = await startWithEveryCredential();
  for (const [method, path, body] of steps) await held.app.admin(method, `/users/ada${path}`, body);
  expect(await stillAccepted(held)).toEqual(['personal key']);
});

test('a max_session_ttl that is set later renews nothing of an older login, and issued tokens run out', async () => {
  const held = await startWithEveryCredential();
  await held.app.restart({ OAUTH2_MAX_SESSION_TTL: '10s' });
  held.app.advance(11_000);
  expect((await stillAccepted(held)).sort()).toEqual(['JWT', ...ACCESS_TOKENS, 'personal key'].sort());
  held.app.advance(24 * HOUR);
  expect(await stillAccepted(held)).toEqual(['personal key']);
});

test('deleting a user who was renamed leaves no credential, and neither name in any table', async () => {
  const held = await startWithEveryCredential();
  const { app } = held;
  const { db } = app.service();
  async function tablesThatNameHer() {
    const found = [];
    for (const { name } of await db.introspection.getTables()) {
      const { rows } = await sql`select * from ${sql.table(name)}`.execute(db);
      if (/"ada\b|ada@|Lovelace|countess/.test(JSON.stringify(rows))) found.push(name);
    }
    return found;
  }
  expect(await tablesThatNameHer()).toEqual(expect.arrayContaining(['users', 'audit', 'oidc_grants']));

  await app.admin('POST', '/users/ada/rename', { username: 'countess' });
  await held.wiki.signIn();
  await app.admin('DELETE', '/users/countess');
  expect([await tablesThatNameHer(), await stillAccepted(held)]).toEqual([[], []]);
});
